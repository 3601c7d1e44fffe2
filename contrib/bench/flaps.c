/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "flaps": short prefixes come, change and go above the router's
 * table. Of each length, every prefix that covers a route is tried, so that the
 * row holds the worst of them.  After each update, answers are checked around
 * the routes beneath, which is where the short prefix's value may have been
 * copied.
 */
#include <stdlib.h>

#include "bench.h"

/*
 * A time counts as constant if a table takes at most this many times as long as
 * a hundredth of it.
 */
#define CONSTANT 2

enum {
	CHECKS = 128,
	/* A probe lies within this many bits of a route. */
	NEAR_BITS = 10,
	SMALLER_TABLE = 100,
	DEFAULT_CHANGES = 500,
};

/* The lengths run from the default route to about the Internet's shortest. */
static const struct length {
	unsigned int bits;
	bool ipv6_only;
} lengths[] = {
	{ 0, false }, { 1, false }, { 3, true },  { 5, false },
	{ 8, false }, { 9, false }, { 12, true }, { 16, true },
};

struct flapper {
	struct side *side;
	struct reference reference;
	uint64_t random;
	/* The counts for the row that is being measured. */
	size_t updates;
	uint64_t total_ns;
	uint64_t slowest_ns;
	size_t wrong;
};

/* Returns the prefixes of this length that cover a route. */
static struct table covers_of(const struct table *table, unsigned int length)
{
	struct table covers = table_like(table);

	for (size_t i = 0; i < table->count; i++) {
		const struct route *route = &table->routes[i];

		if (route->prefix.length <= length)
			continue;
		if (!covers.count ||
		    !route_covers(&covers.routes[covers.count - 1],
				  route->prefix.address))
			table_append(&covers, route->prefix.address, length);
	}
	table_sort(&covers);
	return covers;
}

/*
 * Checks addresses under `cover`, which points into the reference's table.  The
 * `span` routes that start there all lie within it.
 */
static void check_beneath(struct flapper *flapper, const struct route *cover,
			  size_t span)
{
	size_t width = flapper->side->width;
	uint64_t *random = &flapper->random;
	uint8_t probes[CHECKS * IPV6_BYTES];

	for (size_t i = 0; i < CHECKS; i++) {
		struct route near =
			cover[i % 2 ? random_below(random, span) : 0];
		unsigned int shorter = random_below(random, NEAR_BITS);

		if (near.prefix.length >= shorter)
			near.prefix.length -= shorter;
		route_random_address(&near, width, random, probes + i * width);
	}
	flapper->wrong += reference_check(&flapper->reference, flapper->side,
					  probes, CHECKS);
}

static void update(struct flapper *flapper, struct route *cover, size_t span,
		   uint32_t value)
{
	uint64_t took;

	if (cover->value == value)
		return;
	cover->value = value;
	took = cpu_ns();
	hashfib_side_update(flapper->side, cover);
	took = cpu_ns() - took;
	flapper->updates++;
	flapper->total_ns += took;
	if (took > flapper->slowest_ns)
		flapper->slowest_ns = took;
	check_beneath(flapper, cover, span);
}

static void flap(struct flapper *flapper, const struct route *prefix)
{
	const struct table *all = &flapper->reference.table;
	struct route *cover = reference_find(&flapper->reference, prefix);
	struct route changed = *cover;
	uint32_t original = cover->value;
	size_t span = 1;

	while (cover + span < all->routes + all->count &&
	       route_covers(cover, cover[span].prefix.address))
		span++;
	for (int i = 0; i < 2; i++) {
		route_change(&changed, all->values, &flapper->random);
		update(flapper, cover, span, changed.value);
	}
	update(flapper, cover, span, HASHFIB_NO_ROUTE);
	update(flapper, cover, span, original);
}

static void measure_length(struct flapper *flapper, const struct table *covers)
{
	unsigned int length = covers->routes[0].prefix.length;

	flapper->updates = flapper->wrong = 0;
	flapper->total_ns = flapper->slowest_ns = 0;
	for (size_t i = 0; i < covers->count; i++)
		flap(flapper, &covers->routes[i]);
	flapper->wrong +=
		reference_check_table(&flapper->reference, flapper->side);

	double slowest_ms = (double)flapper->slowest_ns / NS_PER_MS;
	double mean_ns = (double)flapper->total_ns / (double)flapper->updates;
	const struct cell cells[] = {
		TEXT_CELL("family", covers->name),
		COUNT_CELL("length", length),
		COUNT_CELL("prefixes", covers->count),
		COUNT_CELL("updates", flapper->updates),
		REAL_CELL("meanUs", mean_ns / NS_PER_US),
		REAL_CELL("slowestMs", slowest_ms),
	};

	report_checked(cells, ARRAY_SIZE(cells), flapper->wrong);
	report_target(covers->name, slowest_ms, AT_MOST, SLOWEST_UPDATE_MS,
		      "slowest change of a /%u, in ms", length);
}

/* Changes of the default route are too quick to be timed one at a time. */
static double time_default_changes(struct side *side, uint32_t values)
{
	struct route route = { 0 };
	uint64_t start = cpu_ns();

	for (uint32_t i = 0; i < DEFAULT_CHANGES; i++) {
		route.value = i % values;
		side->insert(side, &route);
	}
	return (double)(cpu_ns() - start);
}

static void judge_default_route(const struct settings *settings,
				const struct table *table, struct side *full)
{
	struct table part = *table;
	double ratios[MAX_ROUNDS];
	struct side *small;

	part.count = 1 + table->count / SMALLER_TABLE;
	small = hashfib_side_new(&part, &settings->opts);
	for (size_t i = 0; i < settings->rounds; i++)
		ratios[i] = time_default_changes(full, table->values) /
			    time_default_changes(small, table->values);
	report_target(table->name, median(ratios, settings->rounds), AT_MOST,
		      CONSTANT,
		      "change of the default route: the table : its hundredth");
	hashfib_side_free(small);
}

void measure_flaps(const struct settings *settings, const struct input *input)
{
	const struct table *table = &input->router;
	struct flapper flapper = {
		.side = hashfib_side_new(table, &settings->opts),
		.random = settings->opts.seed,
	};

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		struct table covers;

		if (lengths[i].ipv6_only && input->family != HASHFIB_IPV6)
			continue;
		covers = covers_of(table, lengths[i].bits);
		reference_init(&flapper.reference, table, &covers);
		if (covers.count)
			measure_length(&flapper, &covers);
		reference_release(&flapper.reference);
		free(covers.routes);
	}
	judge_default_route(settings, table, flapper.side);
	hashfib_side_free(flapper.side);
}
