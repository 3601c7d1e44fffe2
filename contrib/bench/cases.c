/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "cases": the comparison with DPDK, with one condition changed for
 * both sides.  Each side still gets the code that measures fastest for it.
 */
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	ROUTES_PER_HOST = 4,
	/* Subscribers and virtual machines come in pools, about half full. */
	POOL_SIZE = 256,
	POOL_PERCENT = 50,
	/* More than 16 bits hold, as with a label or a SID for each prefix. */
	WIDE_VALUES = 1000000,
};

static void add_host_routes(struct table *table, const struct input *input,
			    uint64_t *random)
{
	size_t given = input->given.count;
	uint8_t address[IPV6_BYTES];

	*table = table_copy(&input->given);
	while (table->count <= given + given / ROUTES_PER_HOST) {
		route_random_address(
			&table->routes[random_below(random, given)],
			table->width, random, address);
		for (size_t host = 0; host < POOL_SIZE; host++) {
			address[table->width - 1] = host;
			if (random_chance(random, POOL_PERCENT))
				table_append(table, address,
					     family_bits(input->family));
		}
	}
}

static void randomize_values(struct table *table, const struct input *input,
			     uint64_t *random)
{
	(void)random;
	*table = table_copy(&input->given);
	table_forget_values(table, RANDOM_VALUES);
}

static void widen_values(struct table *table, const struct input *input,
			 uint64_t *random)
{
	(void)random;
	*table = table_copy(&input->given);
	table_forget_values(table, WIDE_VALUES);
}

static void take_real_next_hops(struct table *table, const struct input *input,
				uint64_t *random)
{
	(void)random;
	*table = table_copy(&input->real_next_hops);
}

static const struct grid usual_burst = {
	.bursts = { { .addresses = USUAL_BURST } }
};
static const struct grid both_bursts = {
	.bursts = { { .addresses = USUAL_BURST },
		    { .addresses = LARGE_BURST } },
	.every_workload = true,
};
static const struct grid every_burst = {
	.bursts = { { .addresses = 1 },
		    { 1, .dependent = true },
		    { .addresses = USUAL_BURST },
		    { .addresses = LARGE_BURST } },
	.every_workload = true,
};

/* The grid of a case that differs from the usual only in its burst. */
#define ONLY_BURST(...)                                                        \
	(&(const struct grid){ .bursts = { { __VA_ARGS__ } },                  \
			       .fixed_bursts = true })

static const struct condition {
	const char *name;
	const struct grid *grid;
	/* If set, this makes the case's routes in place of the usual ones. */
	void (*make)(struct table *table, const struct input *input,
		     uint64_t *random);
	const char *engine;
	bool lpm; /* DPDK's side is rte_lpm, not rte_fib */
	bool updates;
	bool two_threads;
	bool small_pages;
} conditions[] = {
	{ "random-values", &both_bursts, .make = randomize_values },
	{ "large-batches", .grid = ONLY_BURST(.addresses = BEST_BATCH) },
	{ "rte-lpm", &every_burst, .lpm = true },
	{ "dependent", .grid = ONLY_BURST(1, .dependent = true) },
	{ "batch-4", .grid = ONLY_BURST(.addresses = 4) },
	{ "batch-16", .grid = ONLY_BURST(.addresses = 16) },
	{ "two-threads", &usual_burst, .two_threads = true },
	{ "dm-hash", &main_grid, .engine = "dm-hash", .updates = true },
	{ "host-routes", &usual_burst, .make = add_host_routes },
	{ "wide-values", &usual_burst, .make = widen_values },
	{ "real-next-hops", &usual_burst, .make = take_real_next_hops },
	{ "4k-pages", &usual_burst, .small_pages = true },
};

struct trial {
	const struct condition *condition;
	struct pair pair;
};

const char *case_name_at(size_t index)
{
	return index < ARRAY_SIZE(conditions) ? conditions[index].name : NULL;
}

static struct cell json_only(struct cell cell)
{
	cell.json_only = true;
	return cell;
}

static void take_row(void *arg, const struct row *row)
{
	const struct trial *trial = arg;
	struct side *ours = trial->pair.hashfib;
	struct summary summary = row_summary(row);
	const struct dpdk_memory *theirs = &trial->pair.dpdk->memory;
	const char *variant = row->dpdk_method.variant;
	struct burst_name burst = burst_name(row->burst);
	const struct cell cells[] = {
		TEXT_CELL("family", row->table->name),
		TEXT_CELL("case", trial->condition->name),
		COMPARISON_CELLS(row, burst, summary),
		COUNT_CELL("lookupBytes",
			   hashfib_side_footprint(ours).lookup_bytes),
		COUNT_CELL("dpdkLookupBytes", theirs->lookup_bytes),
	};
	const struct cell details[] = {
		TEXT_CELL("dpdkVariant", variant ? variant : "-"),
		COUNT_CELL("hashfibBatch", row->hashfib_method.burst.addresses),
		COUNT_CELL("dpdkBatch", row->dpdk_method.burst.addresses),
		REAL_CELL("dpdkHugePercent", theirs->huge_percent),
		COUNT_CELL("prefixes", row->table->count),
		COUNT_CELL("valueCount", row->table->values),
		COUNT_CELL("leafBits",
			   hashfib_side_figure(ours, "layout", "leafBits")),
		COUNT_CELL("compared", row->compared),
	};
	struct cell all[ARRAY_SIZE(cells) + ARRAY_SIZE(details)];

	memcpy(all, cells, sizeof(cells));
	for (size_t i = 0; i < ARRAY_SIZE(details); i++)
		all[ARRAY_SIZE(cells) + i] = json_only(details[i]);
	report_checked(all, ARRAY_SIZE(all), row->mismatches);
}

static void run_trial(const struct settings *settings,
		      const struct table *table, struct trial *trial)
{
	struct comparison comparison = { settings, table, trial->pair, take_row,
					 trial };

	measure_lookups(&comparison, trial->condition->grid);
	if (trial->condition->updates)
		measure_updates(&comparison);
}

static void free_sides(const struct pair *pair)
{
	if (pair->hashfib)
		hashfib_side_free(pair->hashfib);
	if (pair->dpdk)
		dpdk_side_free(pair->dpdk);
}

/*
 * Building a side takes seconds, so cases share the `usual` ones if they can.
 */
static void measure_case(const struct settings *given,
			 const struct condition *condition,
			 const struct table *table, struct pair *usual)
{
	bool own_tables =
		condition->make || condition->small_pages || condition->updates;
	struct trial trial = { condition, { 0 } };
	struct settings settings = *given;
	struct pair own = { 0 };
	struct pair *ours = own_tables || condition->engine ? &own : usual;
	struct pair *theirs = own_tables || condition->lpm ? &own : usual;

	settings.two_threads = condition->two_threads;
	if (condition->engine) {
		settings.opts.engine = condition->engine;
		settings.opts.geometry = NULL;
	}
	if (condition->small_pages)
		huge_forbid(true);
	if (!ours->hashfib) {
		ours->hashfib = hashfib_side_new(table, &settings.opts);
		if (settings.resetup)
			hashfib_side_resetup(ours->hashfib);
	}
	if (!theirs->dpdk)
		theirs->dpdk = condition->lpm ? lpm_side_new(table)
					      : dpdk_side_new(table);
	trial.pair = (struct pair){ ours->hashfib, theirs->dpdk };
	run_trial(&settings, table, &trial);
	free_sides(&own);
	if (condition->small_pages)
		huge_forbid(false);
}

void measure_cases(const struct settings *settings, const struct input *input)
{
	struct pair usual = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(conditions); i++) {
		const struct condition *condition = &conditions[i];
		uint64_t random = ~settings->opts.seed;
		struct table table;

		if (!row_wanted(settings->only_case, condition->name))
			continue;
		if (condition->two_threads && !cores_have_second()) {
			warning("left out the case %s, which needs two cores",
				condition->name);
		} else if (!condition->make) {
			measure_case(settings, condition, &input->router,
				     &usual);
		} else {
			condition->make(&table, input, &random);
			if (table.count) {
				table_finish(&table, settings->opts.seed);
				measure_case(settings, condition, &table,
					     &usual);
			}
			free(table.routes);
		}
	}
	free_sides(&usual);
}
