/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds what was built for the running FRR, in hashfib/VERSION/ beside the
 * loader that asks.
 *
 * A loader outlives upgrades of FRR, and zebra exits if one of a module's
 * symbols is missing.  So the loaders name no symbol but the C library's, and
 * look up FRR's at run time.  Of FRR's structures they rely on the two of the
 * module entry point, which FRR keeps stable.
 */
#ifndef HASHFIB_PLUGIN_LOADER_BUILDS_H
#define HASHFIB_PLUGIN_LOADER_BUILDS_H

/* Not compat.h: inline functions in its headers refer to libfrr. */
#include <lib/module.h>

#define BUILDS_WHY_SIZE 1024

/* Loads `file` and returns its `symbol`; or NULL, with the reason in `why`. */
void *builds_load(const char *file, const char *symbol,
		  char why[BUILDS_WHY_SIZE]);

#endif
