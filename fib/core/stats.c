/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes a table's reports, with the figures that are common to all engines. */
#include <errno.h>

#include "fib/base/clock.h"
#include "fib/core/table.h"

#define GEOMETRY_TEXT 256

uint64_t hashfib_resetup_count(const struct hashfib *fib)
{
	const uint64_t *counters = fib->env.counters;

	return counters[FIGURE_FORCED] + counters[FIGURE_GROWTH] +
	       counters[FIGURE_MANUAL];
}

void stats_note_resetup(struct hashfib *fib, const struct resetup *why,
			uint64_t duration_ns)
{
	static const char *const causes[FIGURE_COUNT] = {
		[FIGURE_FORCED] = "forced",
		[FIGURE_GROWTH] = "growth",
		[FIGURE_MANUAL] = "manual",
	};
	uint64_t earlier = hashfib_resetup_count(fib);

	fib->env.counters[why->cause]++;
	fib->resetups[earlier % RESETUPS_KEPT] = (struct hashfib_resetup_info){
		.number = earlier + 1,
		.cause = causes[why->cause],
		.reason = why->reason,
		.time_ns = clock_ns(CLOCK_REALTIME),
		.duration_ns = duration_ns,
		.prefixes = hashfib_count(fib),
	};
}

static void report_sum_and_mean(struct hashfib_report *report,
				const struct count_figures *figures,
				uint64_t sum, uint64_t lookups)
{
	report_number(report, figures->sum, sum);
	report_real(report, figures->mean,
		    lookups ? (double)sum / (double)lookups : 0);
}

static void report_lookups(const struct hashfib *fib,
			   struct hashfib_report *report)
{
	const struct engine_ops *ops = fib->env.engine->ops;
	struct lookup_counts sum = readers_sum(fib);
	uint64_t fetches = sum.fetches - fib->cleared.fetches;
	uint64_t hits = sum.hits - fib->cleared.hits;
	uint64_t misses = sum.misses - fib->cleared.misses;

	report_number(report, FIGURE_LOOKUPS, hits + misses);
	report_number(report, FIGURE_HITS, hits);
	report_number(report, FIGURE_MISSES, misses);
	if (ops->count_kinds)
		report_sum_and_mean(report, ops->count_figures, fetches,
				    hits + misses);
	else
		report_number(report, FIGURE_BUCKET_FETCHES, fetches);
	for (size_t i = 0; i + 1 < ops->count_kinds; i++)
		report_sum_and_mean(report, &ops->count_figures[i + 1],
				    sum.own[i] - fib->cleared.own[i],
				    hits + misses);
	report_number(report, FIGURE_RETRIES,
		      sum.retries - fib->cleared.retries);
}

int hashfib_stats(const struct hashfib *fib, struct hashfib_report **report)
{
	struct hashfib_report *made = report_new();
	uint64_t resetups = hashfib_resetup_count(fib);
	char geometry[GEOMETRY_TEXT];

	*report = made;
	if (!made)
		return -ENOMEM;
	report_number(made, FIGURE_PREFIXES, hashfib_count(fib));
	report_number(made, FIGURE_LOOKUP_BYTES, fib->published->size);
	report_number(made, FIGURE_TOTAL_BYTES, fib->env.memory.bytes);
	report_lookups(fib, made);
	report_counters(made, fib->env.counters);
	for (size_t age = 1; age <= MIN(resetups, RESETUPS_KEPT); age++)
		report_add_resetup(
			made, &fib->resetups[(resetups - age) % RESETUPS_KEPT]);
	options_geometry(&fib->env, geometry, sizeof(geometry));
	report_text(made, FIGURE_GEOMETRY, geometry);
	fib->env.engine->ops->stats(fib->state, made);
	return 0;
}

void hashfib_stats_clear(struct hashfib *fib)
{
	memset(fib->env.counters, 0, sizeof(fib->env.counters));
	fib->cleared = readers_sum(fib);
}

int hashfib_explain(const struct hashfib *fib, const void *address,
		    struct hashfib_report **report)
{
	unsigned int width = fib->env.store.family->width;

	*report = report_new();
	if (!*report)
		return -ENOMEM;
	fib->env.engine->ops->explain(fib->state, address_load(address, width),
				      *report);
	return 0;
}
