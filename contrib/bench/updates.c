/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The update row: an even mix of withdrawing a random route, adding back the
 * one withdrawn longest ago, and changing a random route's value.  Each update
 * changes the table.  A share of the routes is withdrawn beforehand, so that a
 * route does not come back while its withdrawal is still in the caches.
 */
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum update_kind {
	WITHDRAW,
	ADD_BACK,
	CHANGE,
	KINDS
};

enum {
	ROUTES_PER_ABSENT = 20,
	/* A round is this much shorter than the list of addresses. */
	ADDRESSES_PER_UPDATE = 256,
	COMPARE_BATCH = 64,
};

struct update {
	struct route route;
	bool withdraw;
};

/* All routes except the default one.  The absent ones come first, as a ring. */
struct churn {
	struct route *routes;
	size_t count;
	size_t absent;
	size_t oldest;
	uint32_t values;
	uint64_t random;
};

static struct route *random_present(struct churn *churn, size_t absent)
{
	return &churn->routes[absent + random_below(&churn->random,
						    churn->count - absent)];
}

static void swap(struct route *a, struct route *b)
{
	struct route kept = *a;

	*a = *b;
	*b = kept;
}

static void churn_begin(struct churn *churn, const struct table *table,
			const struct pair *pair, uint64_t seed)
{
	size_t count = table->count - 1;

	*churn = (struct churn){
		.routes = xresize(NULL, count, sizeof(struct route)),
		.count = count,
		.absent = 1 + count / ROUTES_PER_ABSENT,
		.values = table->values,
		.random = seed,
	};
	memcpy(churn->routes, table->routes + 1, count * sizeof(struct route));
	for (size_t i = 0; i < churn->absent; i++) {
		swap(&churn->routes[i], random_present(churn, i));
		pair->hashfib->withdraw(pair->hashfib, &churn->routes[i]);
		pair->dpdk->withdraw(pair->dpdk, &churn->routes[i]);
	}
}

/* Leaves the sides with all of the table's prefixes again. */
static void churn_end(struct churn *churn, const struct pair *pair)
{
	for (size_t i = 0; i < churn->absent; i++) {
		pair->hashfib->insert(pair->hashfib, &churn->routes[i]);
		pair->dpdk->insert(pair->dpdk, &churn->routes[i]);
	}
	free(churn->routes);
}

static void plan(struct churn *churn, struct update *updates, size_t count)
{
	for (size_t i = 0; i < count; i += KINDS) {
		struct route *leaving = random_present(churn, churn->absent);
		struct route *returning = &churn->routes[churn->oldest];
		struct route *changing;

		updates[i + WITHDRAW] = (struct update){ *leaving, true };
		updates[i + ADD_BACK] = (struct update){ *returning, false };
		swap(leaving, returning);
		if (++churn->oldest == churn->absent)
			churn->oldest = 0;

		changing = random_present(churn, churn->absent);
		route_change(changing, churn->values, &churn->random);
		updates[i + CHANGE] = (struct update){ *changing, false };
	}
}

/* Returns millions of updates a second. */
static double apply(struct side *side, const struct update *updates,
		    size_t count)
{
	uint64_t start = monotonic_ns();

	for (size_t i = 0; i < count; i++) {
		if (updates[i].withdraw)
			side->withdraw(side, &updates[i].route);
		else
			side->insert(side, &updates[i].route);
	}
	return rate_since(start, count);
}

static const char *last_variant(const struct side *side)
{
	size_t index = 0;

	while (side->variants[index + 1])
		index++;
	return side->variants[index];
}

/* Probes every prefix of the table, present or withdrawn. */
static void compare_tables(const struct table *table, const struct pair *pair,
			   uint64_t *random, struct row *row)
{
	struct method ours = { hashfib_kernel_at(0),
			       { .addresses = COMPARE_BATCH } };
	struct method theirs = { last_variant(pair->dpdk),
				 { .addresses = COMPARE_BATCH } };
	size_t width = table->width;
	struct traffic traffic;

	traffic_init(&traffic, width, table->count * PROBES);
	for (size_t i = 0; i < table->count; i++)
		route_probes(&table->routes[i], width, random,
			     traffic.network + i * PROBES * width);
	traffic_finish(&traffic);
	compare_answers(pair, &traffic, ours, theirs, row);
	traffic_free(&traffic);
}

void measure_updates(const struct comparison *comparison)
{
	const struct settings *settings = comparison->settings;
	const struct table *table = comparison->table;
	const struct pair *pair = &comparison->pair;
	struct row row = { .table = table,
			   .workload = "updates",
			   .kernel = "best" };
	size_t count =
		(1 + settings->addresses / ADDRESSES_PER_UPDATE / KINDS) *
		KINDS;
	struct update *updates;
	struct churn churn;

	if (!row_wanted(settings->workload, row.workload) ||
	    !row_wanted(settings->kernel, row.kernel))
		return;
	if (table->count <= KINDS)
		die("the %s table is too small to update", table->name);
	updates = xresize(NULL, count, sizeof(*updates));
	churn_begin(&churn, table, pair, settings->opts.seed + 1);
	for (; row.rounds < settings->rounds; row.rounds++) {
		plan(&churn, updates, count);
		row.hashfib[row.rounds] = apply(pair->hashfib, updates, count);
		row.dpdk[row.rounds] = apply(pair->dpdk, updates, count);
	}
	compare_tables(table, pair, &churn.random, &row);
	churn_end(&churn, pair);
	free(updates);
	comparison->take(comparison->arg, &row);
}
