/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lookup rows: one for each workload, kernel and burst that a grid and the
 * filters ask for.  In a row, each side gets the function that measures fastest
 * for it; then every answer is compared; then the sides take turns.
 */
#include <string.h>

#include "turns.h"

static const struct workload {
	const char *name;
	void (*fill)(struct traffic *traffic, const struct table *table,
		     uint64_t *random);
	bool ipv4_only;
	bool skewed; /* some destinations are much more frequent than others */
} workloads[] = {
	/* Uniform IPv6 addresses would find nothing but the default route. */
	{ "uniform", traffic_uniform, .ipv4_only = true },
	{ "per-prefix", traffic_per_prefix, .ipv4_only = false },
	{ "flows", traffic_flows, .skewed = true },
	{ "skewed", traffic_skewed, .skewed = true },
};

static const char *const kernels[] = { "best", "avx2", "scalar" };

const struct grid main_grid = {
	.bursts = { { .addresses = 1 },
		    { 1, .dependent = true },
		    { .addresses = USUAL_BURST },
		    { .addresses = LARGE_BURST } },
	.every_workload = true,
	.every_kernel = true,
};

static void collect(struct side *side, const struct traffic *traffic,
		    struct burst burst, size_t first, size_t count,
		    uint32_t *answers)
{
	for (size_t done = 0; done < count; done += burst.addresses) {
		size_t now = MIN(burst.addresses, count - done);

		side->lookup(side, traffic_at(traffic, side, first + done), now,
			     burst);
		for (size_t i = 0; i < now; i++)
			answers[done + i] = side->answer(side, i);
	}
}

void compare_answers(const struct pair *pair, const struct traffic *traffic,
		     struct method ours, struct method theirs, struct row *row)
{
	uint32_t our_answers[MAX_BATCH] = { 0 };
	uint32_t their_answers[MAX_BATCH] = { 0 };

	pair->hashfib->select(pair->hashfib, ours.variant);
	pair->dpdk->select(pair->dpdk, theirs.variant);
	for (size_t first = 0; first < traffic->count; first += MAX_BATCH) {
		size_t count = MIN(MAX_BATCH, traffic->count - first);

		collect(pair->hashfib, traffic, ours.burst, first, count,
			our_answers);
		collect(pair->dpdk, traffic, theirs.burst, first, count,
			their_answers);
		for (size_t i = 0; i < count; i++)
			row->mismatches += our_answers[i] != their_answers[i];
	}
	row->compared += traffic->count;
}

/* Returns false if this processor does not run the row's kernel. */
static bool choose_methods(const struct pair *pair, struct cursor *cursor,
			   struct row *row)
{
	bool best = strcmp(row->kernel, "best") == 0;
	const char *ours[] = { best ? hashfib_kernel_at(0) : row->kernel,
			       NULL };
	const char *const *theirs = pair->dpdk->variants;

	row->hashfib_method =
		fastest_method(cursor, pair->hashfib, ours, row->burst);
	if (!row->hashfib_method.variant)
		return false;
	/* Without AVX-512, DPDK has only its scalar code. */
	if (!best && strcmp(*theirs, AVX512_VARIANT) == 0)
		theirs++;
	row->dpdk_method =
		fastest_method(cursor, pair->dpdk, theirs, row->burst);
	return true;
}

static void measure_row(const struct comparison *comparison,
			struct cursor *cursor, struct row *row)
{
	const struct settings *settings = comparison->settings;
	const struct pair *pair = &comparison->pair;
	const struct pair twins = { pair->hashfib->twin, pair->dpdk->twin };

	if (!choose_methods(pair, cursor, row))
		return;
	compare_answers(pair, cursor->traffic, row->hashfib_method,
			row->dpdk_method, row);
	if (settings->two_threads)
		compare_answers(&twins, cursor->traffic, row->hashfib_method,
				row->dpdk_method, row);

	for (row->rounds = 0; row->rounds < settings->rounds; row->rounds++) {
		row->hashfib[row->rounds] =
			take_turn(cursor, pair->hashfib, row->hashfib_method);
		row->dpdk[row->rounds] =
			take_turn(cursor, pair->dpdk, row->dpdk_method);
	}
	comparison->take(comparison->arg, row);
}

/* Keeps the bursts of that size or, if the grid has none, makes one. */
static struct grid grid_at_size(const struct grid *grid, size_t addresses)
{
	struct grid narrowed = *grid;
	size_t count = 0;

	memset(narrowed.bursts, 0, sizeof(narrowed.bursts));
	narrowed.bursts[0].addresses = addresses;
	for (const struct burst *burst = grid->bursts; burst->addresses;
	     burst++)
		if (burst->addresses == addresses)
			narrowed.bursts[count++] = *burst;
	return narrowed;
}

static bool has_row(const struct settings *settings, const struct grid *grid,
		    const struct workload *workload, const struct row *row)
{
	/*
	 * If the grid has independent lookups too, dependent ones get one
	 * workload.
	 */
	if (row->burst.dependent && !grid->bursts[0].dependent &&
	    workload->fill != traffic_per_prefix)
		return false;
	if (settings->kernel)
		return strcmp(settings->kernel, row->kernel) == 0;
	if (strcmp(row->kernel, "best") == 0)
		return true;
	return grid->every_kernel && !workload->skewed &&
	       row->burst.addresses == USUAL_BURST;
}

static void measure_workload(const struct comparison *comparison,
			     const struct grid *grid,
			     const struct workload *workload)
{
	const struct settings *settings = comparison->settings;
	/* The seed gives the same list, whichever rows the filters select. */
	uint64_t random = ~settings->opts.seed - (workload - workloads);
	struct traffic traffic;
	struct cursor cursor = { settings, &traffic, 0 };

	traffic_init(&traffic, comparison->table->width, settings->addresses);
	workload->fill(&traffic, comparison->table, &random);
	traffic_finish(&traffic);
	for (size_t i = 0; i < ARRAY_SIZE(kernels); i++) {
		for (const struct burst *burst = grid->bursts; burst->addresses;
		     burst++) {
			struct row row = { .table = comparison->table,
					   .workload = workload->name,
					   .kernel = kernels[i],
					   .burst = *burst };

			if (has_row(settings, grid, workload, &row))
				measure_row(comparison, &cursor, &row);
		}
	}
	traffic_free(&traffic);
}

void measure_lookups(const struct comparison *comparison,
		     const struct grid *grid)
{
	const struct settings *settings = comparison->settings;
	struct grid wanted = *grid;

	if (settings->batch && !grid->fixed_bursts)
		wanted = grid_at_size(grid, settings->batch);
	for (size_t i = 0; i < ARRAY_SIZE(workloads); i++) {
		const struct workload *workload = &workloads[i];

		if (!row_wanted(settings->workload, workload->name))
			continue;
		if (workload->ipv4_only &&
		    comparison->table->family != HASHFIB_IPV4)
			continue;
		if (!workload->skewed || grid->every_workload ||
		    settings->workload)
			measure_workload(comparison, &wanted, workload);
	}
}

double measure_alone(const struct settings *settings, const struct table *table,
		     struct side *side)
{
	struct method method = { hashfib_kernel_at(0),
				 { .addresses = USUAL_BURST } };
	uint64_t random = ~settings->opts.seed;
	struct traffic traffic;
	struct cursor cursor = { settings, &traffic, 0 };
	double rates[MAX_ROUNDS];

	if (settings->batch)
		method.burst.addresses = settings->batch;
	traffic_init(&traffic, table->width, settings->addresses);
	traffic_per_prefix(&traffic, table, &random);
	for (size_t i = 0; i < settings->rounds; i++)
		rates[i] = take_turn(&cursor, side, method);
	traffic_free(&traffic);
	return median(rates, settings->rounds);
}
