/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "growth": the slowest update while the router's table grows from
 * empty.  The clock is the thread's CPU time, which leaves out other programs
 * and includes page faults.  Between two updates the newest route is looked up,
 * so each must be visible when its call returns, re-setup under way or not.
 */
#include <stdlib.h>

#include "bench.h"

/* One update in this many is slower than the figure "p9999Us". */
#define RARE 10000

/* Up to this share of the table, the values are below this. */
static const struct stage {
	size_t percent;
	uint32_t values;
} stages[] = {
	{ 60, 200 },
	{ 90, 60000 },
	{ PERCENT, 1000000 },
};

/*
 * Raises the values as the table grows, so that the leaves have to widen past 8
 * and past 16 bits when there are already many of them.
 */
static void raise_values(struct table *table, uint64_t *random)
{
	const struct stage *stage = stages;

	for (size_t i = 0; i < table->count; i++) {
		if (i * PERCENT >= table->count * stage->percent)
			stage++;
		table->routes[i].value = random_below(random, stage->values);
	}
}

static void shuffle(struct table *table, uint64_t *random)
{
	for (size_t left = table->count; left > 1; left--) {
		struct route *pick = &table->routes[random_below(random, left)];
		struct route last = table->routes[left - 1];

		table->routes[left - 1] = *pick;
		*pick = last;
	}
}

static const struct order {
	const char *name;
	void (*arrange)(struct table *table, uint64_t *random);
} orders[] = {
	{ "as-given", NULL },
	{ "rising-values", raise_values },
	{ "shuffled", shuffle },
};

/* Returns the wrong answers, and each update's nanoseconds in `times`. */
static size_t grow(struct side *side, const struct table *table, double *times)
{
	struct table empty = table_like(table);
	uint64_t random = table->count;
	uint8_t probes[PROBES * IPV6_BYTES];
	struct reference reference;
	size_t wrong = 0;

	reference_init(&reference, &empty, table);
	for (size_t i = 0; i < table->count; i++) {
		const struct route *route = &table->routes[i];
		uint64_t start = cpu_ns();

		side->insert(side, route);
		times[i] = (double)(cpu_ns() - start);
		reference_find(&reference, route)->value = route->value;
		route_probes(route, table->width, &random, probes);
		wrong += reference_check(&reference, side, probes, PROBES);
	}
	settle_table(hashfib_side_table(side));
	wrong += reference_check_table(&reference, side);
	reference_release(&reference);
	return wrong;
}

static void report_growth(const struct table *table, const char *order,
			  const struct side *side, double *times, size_t wrong)
{
	size_t count = table->count;
	size_t slowest = 0, late = 0;
	double middle;

	for (size_t i = 0; i < count; i++) {
		if (times[i] > times[slowest])
			slowest = i;
		late += times[i] > SLOWEST_UPDATE_MS * NS_PER_MS;
	}
	middle = median(times, count);

	const struct cell cells[] = {
		TEXT_CELL("family", table->name),
		TEXT_CELL("order", order),
		COUNT_CELL("updates", count),
		REAL_CELL("medianUs", middle / NS_PER_US),
		REAL_CELL("p9999Us",
			  times[count - 1 - count / RARE] / NS_PER_US),
		REAL_CELL("slowestMs", times[count - 1] / NS_PER_MS),
		COUNT_CELL("slowestAt", slowest + 1),
		COUNT_CELL("overTarget", late),
		COUNT_CELL("resetups", hashfib_side_resetups(side)),
		COUNT_CELL("leafBits",
			   hashfib_side_figure(side, "layout", "leafBits")),
	};

	report_checked(cells, ARRAY_SIZE(cells), wrong);
	report_target(table->name, times[count - 1] / NS_PER_MS, AT_MOST,
		      SLOWEST_UPDATE_MS, "growth, %s: slowest update, in ms",
		      order);
}

void measure_growth(const struct settings *settings, const struct input *input)
{
	struct table empty = table_like(&input->router);
	double *times = xresize(NULL, input->router.count, sizeof(*times));

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++) {
		struct side *side = hashfib_side_new(&empty, &settings->opts);
		struct table table = table_copy(&input->router);
		uint64_t random = settings->opts.seed + i;
		size_t wrong;

		if (orders[i].arrange)
			orders[i].arrange(&table, &random);
		wrong = grow(side, &table, times);
		report_growth(&table, orders[i].name, side, times, wrong);
		hashfib_side_free(side);
		free(table.routes);
	}
	free(times);
}
