/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The parts "scale" and "hostile": sets of routes that are made up here, each
 * at two sizes a factor of ten apart.  Where cost grows linearly, a route costs
 * as much in the larger set as in the smaller.
 */
#include <stdlib.h>

#include "bench.h"
#include "tools/cmd/generate/shape.h"

enum {
	FACTOR = 10,
	SETUPS = 9,
	ENOUGH_SETUP_NS = 250000000,
	/* The Internet's table has this many IPv4 routes for each IPv6 one. */
	IPV4_PER_IPV6 = 4,
};

/*
 * Growth by up to this factor for each route counts as linear.  It leaves room
 * for outgrowing the caches.
 */
#define LINEAR 2

typedef void fill_fn(struct table *table, enum hashfib_family family,
		     size_t count, uint64_t *random);

/* The costs of a set, for each of its routes. */
struct cost {
	double setup_ns;
	double total_bytes;
};

static void take_prefix(void *arg, const struct ip_prefix *prefix,
			uint32_t value)
{
	(void)value;
	table_append(arg, prefix->address, prefix->length);
}

/* The prefixes that "hashfib generate" writes. */
static void fill_generated(struct table *table, enum hashfib_family family,
			   size_t count, uint64_t *random)
{
	struct shape shape;

	shape_init(&shape, family, random);
	shape_fill(&shape, count);
	trie_walk(shape.seen, take_prefix, table);
	shape_release(&shape);
}

static void fill_scattered(struct table *table, enum hashfib_family family,
			   size_t count, uint64_t *random)
{
	const struct route everything = { 0 };
	uint8_t address[IPV6_BYTES];

	while (table->count < count) {
		route_random_address(&everything, table->width, random,
				     address);
		table_append(table, address, family_bits(family));
	}
}

/*
 * Adds every prefix of some random addresses, the longest first.  The chains
 * share their shortest prefixes.
 */
static void fill_chains(struct table *table, enum hashfib_family family,
			size_t count, uint64_t *random)
{
	struct table ends = table_like(table);

	fill_scattered(&ends, family, count / family_bits(family), random);
	for (size_t i = 0; i < ends.count; i++)
		for (unsigned int length = family_bits(family); length;
		     length--)
			table_append(table, ends.routes[i].prefix.address,
				     length);
	free(ends.routes);
}

/*
 * Returns the median of several setups, if one is too short to even out noise.
 */
static double time_setup(struct side *side)
{
	double times[SETUPS];
	double spent = 0;
	size_t count = 0;

	for (; count < SETUPS && spent < ENOUGH_SETUP_NS; count++) {
		uint64_t start = cpu_ns();

		hashfib_side_resetup(side);
		times[count] = (double)(cpu_ns() - start);
		spent += times[count];
	}
	return median(times, count);
}

static struct cost measure_set(const struct settings *settings,
			       const char *name, const struct table *table)
{
	struct table empty = table_like(table);
	struct side *side = hashfib_side_new(&empty, &settings->opts);
	double routes = (double)table->count;
	uint64_t start = cpu_ns();
	uint64_t slowest_ns = fill_table(hashfib_side_table(side), table);
	uint64_t growth_ns = cpu_ns() - start;
	struct footprint grown = hashfib_side_footprint(side);
	double rate = measure_alone(settings, table, side);
	struct reference reference;
	struct cost cost;
	size_t wrong;

	reference_init(&reference, table, NULL);
	wrong = reference_check_table(&reference, side);
	cost.setup_ns = time_setup(side) / routes;
	cost.total_bytes = (double)grown.total_bytes / routes;
	wrong += reference_check_table(&reference, side);

	const struct cell cells[] = {
		TEXT_CELL("family", table->name),
		TEXT_CELL("set", name),
		COUNT_CELL("routes", table->count),
		REAL_CELL("insertNs", (double)growth_ns / routes),
		REAL_CELL("slowestMs", (double)slowest_ns / NS_PER_MS),
		REAL_CELL("setupNs", cost.setup_ns),
		REAL_CELL("lookupBytes", (double)grown.lookup_bytes / routes),
		REAL_CELL("totalBytes", cost.total_bytes),
		REAL_CELL("lookups", rate),
	};

	report_checked(cells, ARRAY_SIZE(cells), wrong);
	reference_release(&reference);
	hashfib_side_free(side);
	return cost;
}

static void measure_sizes(const struct settings *settings,
			  enum hashfib_family family, const char *name,
			  fill_fn *fill, size_t routes)
{
	const size_t sizes[] = { routes, routes * FACTOR };
	struct cost costs[ARRAY_SIZE(sizes)];

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		uint64_t random = settings->opts.seed;
		struct table table = table_empty(family);

		fill(&table, family, sizes[i], &random);
		table_finish(&table, ~settings->opts.seed);
		costs[i] = measure_set(settings, name, &table);
		free(table.routes);
	}
	report_target(family_key(family), costs[1].setup_ns / costs[0].setup_ns,
		      AT_MOST, LINEAR,
		      "%s: setup time a route, ten times the size : once",
		      name);
	report_target(
		family_key(family), costs[1].total_bytes / costs[0].total_bytes,
		AT_MOST, LINEAR,
		"%s: totalBytes a route, ten times the size : once", name);
}

void measure_scale(const struct settings *settings, const struct input *input)
{
	size_t routes = settings->set_routes;

	if (input->family == HASHFIB_IPV6)
		routes /= IPV4_PER_IPV6;
	measure_sizes(settings, input->family, "generated", fill_generated,
		      routes);
}

void measure_hostile(const struct settings *settings, const struct input *input)
{
	size_t routes = settings->set_routes / FACTOR;

	measure_sizes(settings, input->family, "scattered", fill_scattered,
		      routes);
	measure_sizes(settings, input->family, "chains", fill_chains, routes);
}
