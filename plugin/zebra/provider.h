/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The dataplane provider, which brings the routes that zebra installs to the
 * mirrors.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_PROVIDER_H
#define HASHFIB_PLUGIN_ZEBRA_PROVIDER_H

/*
 * Registers the provider.  zebra calls `on_start` on the main thread, just
 * before the dataplane thread starts.  Returns 0 or a negative errno value.
 */
int provider_register(void (*on_start)(void));

#endif
