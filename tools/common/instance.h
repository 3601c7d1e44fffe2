/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of the machine's routers is meant, and where it publishes. */
#ifndef HASHFIB_TOOLS_COMMON_INSTANCE_H
#define HASHFIB_TOOLS_COMMON_INSTANCE_H

#include "tools/common/options.h"

/* NULL stands for the default. */
struct site {
	const char *pathspace;
	const char *directory;
};

/* clang-format off */
#define SITE_FLAGS(site)                                                       \
	{ "pathspace", "NAME",                                                 \
	  "or -N NAME: the FRR that runs with -N NAME, as in vtysh",           \
	  .text = &(site).pathspace, .letter = 'N' },                          \
	{ "dir", "PATH", "the module's dir=PATH, if it has that option",       \
	  .text = &(site).directory }
/* clang-format on */

/* Dies on a name that FRR would refuse. */
void site_check(const struct site *site);

/* The path of a file beside the published tables, to free(). */
char *site_path(const struct site *site, const char *name);

#endif
