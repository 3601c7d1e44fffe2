/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The hashfib YANG module, which zebra's northbound serves on the main thread.
 */
#ifndef HASHFIB_PLUGIN_UI_MODEL_H
#define HASHFIB_PLUGIN_UI_MODEL_H

/* The text of yang/hashfib.yang, which the build embeds. */
extern const char model_text[];

/* Loads the model.  A failure is logged, and only the YANG data is lost. */
void model_load(void);
void model_unload(void);

#endif
