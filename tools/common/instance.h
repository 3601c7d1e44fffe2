/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A machine may run several instances of FRR.  The flags -N and --dir say which
 * one is meant, and where its module publishes its tables.
 */
#ifndef HASHFIB_TOOLS_COMMON_INSTANCE_H
#define HASHFIB_TOOLS_COMMON_INSTANCE_H

#include "tools/common/options.h"

/* A member that is NULL has its default value. */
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

/* Dies if FRR would refuse the pathspace's name. */
void instance_check(const struct frr_instance *instance);

/* Returns the path of a file in the share directory.  The caller frees it. */
char *instance_path(const struct frr_instance *instance, const char *name);

#endif
