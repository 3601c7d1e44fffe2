/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads single figures from a table's statistics.  A figure that the table's
 * engine does not have reads as 0.
 */
#ifndef HASHFIB_TOOLS_COMMON_FIGURES_H
#define HASHFIB_TOOLS_COMMON_FIGURES_H

#include "fib/hashfib.h"

/* Returns the report of hashfib_stats(), and dies if there is none. */
struct hashfib_report *figures_take(const struct hashfib *fib);

uint64_t figures_value(const struct hashfib_report *report, const char *group,
		       const char *name);

/*
 * Divides a figure of the group "work" by the number of updates that changed a
 * route.  Most updates in a real trace repeat a route, and counting those would
 * make the result look better than it is.
 */
double figures_per_update(const struct hashfib_report *report,
			  const char *name);

/* Returns the index of the histogram's last bin that is not empty. */
uint64_t figures_greatest(const struct hashfib_figure *histogram);

#endif
