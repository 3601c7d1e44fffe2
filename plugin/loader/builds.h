/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds what was built for the running FRR, in the folder hashfib/VERSION/
 * beside the loader.  The loaders call this once, on the main thread.
 *
 * A loader stays installed when FRR is upgraded, and zebra exits if a symbol
 * that a module needs is missing.  So the loaders link only to the C library,
 * and look up FRR's symbols at run time.  Of FRR's structures they use only the
 * two that describe a module, which FRR keeps stable.
 */
#ifndef HASHFIB_PLUGIN_LOADER_BUILDS_H
#define HASHFIB_PLUGIN_LOADER_BUILDS_H

/*
 * compat.h cannot be used, because the inline functions in FRR's other headers
 * refer to libfrr.
 */
#include <lib/module.h>

#define BUILDS_WHY_SIZE 1024

/*
 * Loads `file` and returns the address of its `symbol`.  On failure it returns
 * NULL, with the reason in `why`.
 */
void *builds_load(const char *file, const char *symbol,
		  char why[BUILDS_WHY_SIZE]);

#endif
