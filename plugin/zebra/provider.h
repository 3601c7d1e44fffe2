/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The dataplane provider, which feeds the mirrors. */
#ifndef HASHFIB_PLUGIN_ZEBRA_PROVIDER_H
#define HASHFIB_PLUGIN_ZEBRA_PROVIDER_H

/* 0, or a negative errno value. */
int provider_register(void (*on_start)(void));

#endif
