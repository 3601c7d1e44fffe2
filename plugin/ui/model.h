/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hashfib YANG module, served by zebra's northbound. */
#ifndef HASHFIB_PLUGIN_UI_MODEL_H
#define HASHFIB_PLUGIN_UI_MODEL_H

/* yang/hashfib.yang, embedded by the build. */
extern const char model_text[];

/* A failure is logged, and costs only the YANG data. */
void model_load(void);
void model_unload(void);

#endif
