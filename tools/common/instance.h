/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of the machine's routers is meant, and where it publishes. */
#ifndef HASHFIB_TOOLS_COMMON_INSTANCE_H
#define HASHFIB_TOOLS_COMMON_INSTANCE_H

#include "tools/common/options.h"

/* NULL stands for the default. */
struct frr_instance {
	const char *pathspace;
	const char *directory;
};

/* clang-format off */
#define INSTANCE_FLAGS(instance)                                                       \
	{ "pathspace", "NAME",                                                 \
	  "or -N NAME: the FRR that runs with -N NAME, as in vtysh",           \
	  .text = &(instance).pathspace, .letter = 'N' },                          \
	{ "dir", "PATH", "the module's dir=PATH, if it has that option",       \
	  .text = &(instance).directory }
/* clang-format on */

/* Dies on a name that FRR would refuse. */
void instance_check(const struct frr_instance *instance);

/* The path of a file beside the published tables, to free(). */
char *instance_path(const struct frr_instance *instance, const char *name);

#endif
