/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "day" measures whether updates degrade a table.  The router's table
 * takes a trace of updates, and is then measured in turns with a fresh setup of
 * the routes that it ends with.  Every announcement is made to change the
 * route's value, since most of a real trace repeats what the table has, which
 * costs nothing.
 */
#include <stdlib.h>

#include "bench.h"

#define LEAST_SPEED 0.9
#define MOST_BYTES 1.2

static const struct grid grid = { .bursts = { { .addresses = USUAL_BURST } } };

struct day {
	size_t updates;
	uint64_t resetups;
	uint64_t worn_bytes;
	uint64_t fresh_bytes;
	size_t wrong;
};

static void apply_trace(struct day *day, struct side *side,
			struct reference *reference,
			const struct table *updates, uint64_t seed)
{
	uint64_t resetups = hashfib_side_resetups(side);
	uint64_t random = seed;

	for (size_t i = 0; i < updates->count; i++) {
		const struct route *update = &updates->routes[i];
		struct route *route = reference_find(reference, update);

		/* The workloads count on the router's own default route. */
		if (update->prefix.length == 0)
			continue;
		if (update->value == HASHFIB_NO_ROUTE)
			route->value = HASHFIB_NO_ROUTE;
		else
			route_change(route, reference->table.values, &random);
		hashfib_side_update(side, route);
		day->updates++;
	}
	settle_table(hashfib_side_table(side));
	day->resetups = hashfib_side_resetups(side) - resetups;
	day->wrong = reference_check_table(reference, side);
}

static struct table routes_present(const struct table *all)
{
	struct table present = table_like(all);

	for (size_t i = 0; i < all->count; i++)
		if (all->routes[i].value != HASHFIB_NO_ROUTE)
			table_add(&present, &all->routes[i]);
	if (present.count == 1)
		die("the updates leave only a default route");
	return present;
}

static void take_row(void *arg, const struct row *row)
{
	struct day *day = arg;
	struct summary summary = row_summary(row);
	const struct cell cells[] = {
		TEXT_CELL("family", row->table->name),
		TEXT_CELL("workload", row->workload),
		COUNT_CELL("updates", day->updates),
		COUNT_CELL("resetups", day->resetups),
		REAL_CELL("worn", summary.hashfib),
		REAL_CELL("fresh", summary.dpdk),
		RATIO_CELLS(summary),
		COUNT_CELL("wornBytes", day->worn_bytes),
		COUNT_CELL("freshBytes", day->fresh_bytes),
	};

	report_checked(cells, ARRAY_SIZE(cells), day->wrong + row->mismatches);
	day->wrong = 0;
	report_target(row->table->name, summary.ratio, AT_LEAST, LEAST_SPEED,
		      "after the updates, %s: speed : a fresh setup's",
		      row->workload);
}

void measure_day(const struct settings *settings, const struct input *input)
{
	struct settings equal = *settings;
	struct reference reference;
	struct day day = { 0 };
	struct table final;
	struct pair pair;

	if (input->updates.count == 0)
		return;
	pair.hashfib = hashfib_side_new(&input->router, &settings->opts);
	reference_init(&reference, &input->router, &input->updates);
	apply_trace(&day, pair.hashfib, &reference, &input->updates,
		    settings->opts.seed);
	final = routes_present(&reference.table);
	reference_release(&reference);

	pair.dpdk = hashfib_side_new(&final, &settings->opts);
	hashfib_side_resetup(pair.dpdk);
	day.worn_bytes = hashfib_side_footprint(pair.hashfib).lookup_bytes;
	day.fresh_bytes = hashfib_side_footprint(pair.dpdk).lookup_bytes;
	/* The rows carry the wrong answers, so no filter may leave them out. */
	equal.workload = NULL;
	equal.kernel = "best";
	measure_lookups(
		&(struct comparison){ &equal, &final, pair, take_row, &day },
		&grid);
	report_target(final.name,
		      (double)day.worn_bytes / (double)day.fresh_bytes, AT_MOST,
		      MOST_BYTES,
		      "after the updates: lookupBytes : a fresh setup's");
	hashfib_side_free(pair.hashfib);
	hashfib_side_free(pair.dpdk);
	free(final.routes);
}
