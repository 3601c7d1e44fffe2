/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Single figures of a table's report.  One that an engine lacks is 0. */
#ifndef HASHFIB_TOOLS_COMMON_FIGURES_H
#define HASHFIB_TOOLS_COMMON_FIGURES_H

#include "fib/hashfib.h"

/* hashfib_stats(), or death. */
struct hashfib_report *figures_take(const struct hashfib *fib);

uint64_t figures_value(const struct hashfib_report *report, const char *group,
		       const char *name);

/*
 * A figure of the group "work", over the updates that changed a route: repeats
 * are most of a real trace, and would flatter it.
 */
double figures_per_update(const struct hashfib_report *report,
			  const char *name);

/* The last bin of a histogram that is not empty. */
uint64_t figures_greatest(const struct hashfib_figure *histogram);

#endif
