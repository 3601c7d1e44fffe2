/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "hosts": consecutive host routes, as a pool of subscribers has them,
 * against as many random ones.  Keys that crowd together should not make a
 * table start over much more often.
 */
#include <stdlib.h>

#include "bench.h"

/* Numbers of re-setups within this factor count as the same order. */
#define SAME_ORDER 3

enum {
	SET_ROUTES_PER_HOST = 2,
};

static void step_address(uint8_t *address, size_t width)
{
	while (width > 0 && ++address[width - 1] == 0)
		width--;
}

static struct table make_hosts(const struct settings *settings,
			       enum hashfib_family family, bool consecutive)
{
	uint64_t random = settings->opts.seed;
	struct table table = table_empty(family);
	const struct route everything = { 0 };
	uint8_t address[IPV6_BYTES];

	while (table.count < settings->set_routes / SET_ROUTES_PER_HOST) {
		if (consecutive && table.count > 0)
			step_address(address, table.width);
		else
			route_random_address(&everything, table.width, &random,
					     address);
		table_append(&table, address, family_bits(family));
	}
	table_finish(&table, ~settings->opts.seed);
	return table;
}

/* Returns the number of re-setups. */
static uint64_t measure_set(const struct settings *settings,
			    enum hashfib_family family, bool consecutive)
{
	const char *name = consecutive ? "consecutive" : "random";
	struct table table = make_hosts(settings, family, consecutive);
	struct table empty = table_like(&table);
	struct side *side = hashfib_side_new(&empty, &settings->opts);
	uint64_t slowest_ns = fill_table(hashfib_side_table(side), &table);
	double slowest_ms = (double)slowest_ns / NS_PER_MS;
	uint64_t resetups = hashfib_side_resetups(side);
	const struct cell cells[] = {
		TEXT_CELL("family", table.name),
		TEXT_CELL("set", name),
		COUNT_CELL("routes", table.count),
		COUNT_CELL("resetups", resetups),
		REAL_CELL("slowestMs", slowest_ms),
		COUNT_CELL("lookupBytes",
			   hashfib_side_footprint(side).lookup_bytes),
	};
	struct reference reference;

	reference_init(&reference, &table, NULL);
	report_checked(cells, ARRAY_SIZE(cells),
		       reference_check_table(&reference, side));
	report_target(table.name, slowest_ms, AT_MOST, SLOWEST_UPDATE_MS,
		      "%s host routes: slowest insert, in ms", name);
	reference_release(&reference);
	hashfib_side_free(side);
	free(table.routes);
	return resetups;
}

void measure_hosts(const struct settings *settings, const struct input *input)
{
	uint64_t crowded = measure_set(settings, input->family, true);
	uint64_t spread = measure_set(settings, input->family, false);

	report_target(family_key(input->family),
		      (double)crowded / (double)(spread ? spread : 1), AT_MOST,
		      SAME_ORDER,
		      "re-setups of host routes, consecutive : random");
}
