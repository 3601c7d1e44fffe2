/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Filling in a report.  A figure that is not set is left out of it. */
#ifndef HASHFIB_CORE_REPORT_H
#define HASHFIB_CORE_REPORT_H

#include "fib/hashfib.h"
#include "fib/base/util.h"

enum figure {
#define FIGURE(id, ...) FIGURE_##id,
#include "fib/core/figures.def"
#undef FIGURE
	FIGURE_COUNT
};

/* The re-setups that a table remembers. */
#define RESETUPS_KEPT 16

struct hashfib_report *report_new(void);
void report_number(struct hashfib_report *report, enum figure id,
		   uint64_t value);
/* The writer's counters that every engine has, from an array by enum figure. */
void report_counters(struct hashfib_report *report, const uint64_t *counters);
/* Those of an engine's own. */
void report_some_counters(struct hashfib_report *report,
			  const uint64_t *counters, const enum figure *ids,
			  size_t count);
void report_real(struct hashfib_report *report, enum figure id, double value);
void report_text(struct hashfib_report *report, enum figure id,
		 const char *text);
/* Returns the ideal counts, zeroed, for the caller to fill in. */
double *report_histogram(struct hashfib_report *report, enum figure id,
			 const uint32_t *counts, size_t bins);
void report_add_resetup(struct hashfib_report *report,
			const struct hashfib_resetup_info *info);

#endif
