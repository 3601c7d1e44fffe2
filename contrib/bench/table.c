/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The router's table: the given routes, a default route, and the long prefixes
 * that every router has and no BGP feed shows.  A route that comes without
 * a value draws one at random, within the table's range of values.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	LONG_PREFIXES = 1000,
	/* A tiny table has no room under it for that many. */
	LONG_ATTEMPTS = 100 * LONG_PREFIXES,
	SHORTEST_LONG_IPV4 = 25,
	SHORTEST_LONG_IPV6 = 49,
	TRIE_ROOT_BYTES = 3,
};

static const uint8_t zeros[IPV6_BYTES];

void route_address(const struct route *route, const uint8_t *host, size_t width,
		   uint8_t *address)
{
	size_t whole = route->prefix.length / CHAR_BIT;
	unsigned int host_mask = UINT8_MAX >> (route->prefix.length % CHAR_BIT);

	for (size_t i = 0; i < width; i++)
		address[i] = i < whole ? route->prefix.address[i] : host[i];
	if (whole < width)
		address[whole] = (route->prefix.address[whole] & ~host_mask) |
				 (host[whole] & host_mask);
}

void route_random_address(const struct route *route, size_t width,
			  uint64_t *random, uint8_t *address)
{
	uint8_t host[IPV6_BYTES] = { 0 };

	for (size_t i = 0; i < width; i += sizeof(uint64_t)) {
		uint64_t bits = random_next(random);

		memcpy(host + i, &bits, sizeof(bits));
	}
	route_address(route, host, width, address);
}

void route_probes(const struct route *route, size_t width, uint64_t *random,
		  uint8_t *probes)
{
	uint8_t ones[IPV6_BYTES];

	memset(ones, UINT8_MAX, sizeof(ones));
	route_address(route, zeros, width, probes);
	route_address(route, ones, width, probes + width);
	route_random_address(route, width, random, probes + 2 * width);
}

bool route_covers(const struct route *route, const uint8_t *address)
{
	size_t whole = route->prefix.length / CHAR_BIT;
	unsigned int rest = route->prefix.length % CHAR_BIT;

	if (memcmp(route->prefix.address, address, whole) != 0)
		return false;
	return !rest || !((route->prefix.address[whole] ^ address[whole]) >>
			  (CHAR_BIT - rest));
}

/* Orders by address and then length, so a prefix precedes those under it. */
static int route_order(const void *left, const void *right)
{
	const struct route *a = left;
	const struct route *b = right;
	int order = memcmp(a->prefix.address, b->prefix.address,
			   sizeof(a->prefix.address));

	return order ? order : a->prefix.length - b->prefix.length;
}

void route_change(struct route *route, uint32_t values, uint64_t *random)
{
	route->value += 1 + random_below(random, values - 1);
	route->value %= values;
}

struct table table_empty(enum hashfib_family family)
{
	return (struct table){
		.name = family_key(family),
		.family = family,
		.width = family_bytes(family),
		.values = RANDOM_VALUES,
		.value_kind = "random",
	};
}

void tables_init(struct table tables[FAMILIES])
{
	for_each_family(family)
		tables[family_index(family)] = table_empty(family);
}

struct table table_like(const struct table *table)
{
	return (struct table){
		.name = table->name,
		.family = table->family,
		.width = table->width,
		.values = table->values,
		.value_kind = table->value_kind,
	};
}

struct table table_copy(const struct table *table)
{
	struct table copy = table_like(table);

	for (size_t i = 0; i < table->count; i++)
		table_add(&copy, &table->routes[i]);
	copy.groups = table->groups;
	return copy;
}

void table_add(struct table *table, const struct route *route)
{
	table->routes = xgrow(table->routes, &table->room, table->count,
			      sizeof(*route));
	table->routes[table->count] = *route;
	table->routes[table->count].position = table->count;
	table->count++;
}

struct route *table_append(struct table *table, const void *prefix,
			   unsigned int length)
{
	struct route route = { .prefix = { .length = length,
					   .family = table->family },
			       .value = HASHFIB_NO_ROUTE };

	memcpy(route.prefix.address, prefix, table->width);
	prefix_mask(&route.prefix);
	table_add(table, &route);
	return &table->routes[table->count - 1];
}

void table_forget_values(struct table *table, uint32_t values)
{
	table->values = values;
	table->value_kind = "random";
	for (size_t i = 0; i < table->count; i++)
		table->routes[i].value = HASHFIB_NO_ROUTE;
}

static int by_position(const void *left, const void *right)
{
	const struct route *a = left;
	const struct route *b = right;

	return (a->position > b->position) - (a->position < b->position);
}

static int by_prefix_and_position(const void *left, const void *right)
{
	int order = route_order(left, right);

	return order ? order : by_position(left, right);
}

static bool last_repeats(const struct table *table, size_t from)
{
	const struct route *last = &table->routes[table->count - 1];

	for (size_t i = from; i < table->count - 1; i++)
		if (route_order(&table->routes[i], last) == 0)
			return true;
	return false;
}

static void add_long_prefixes(struct table *table, uint64_t *random)
{
	size_t given = table->count;
	size_t shortest = table->family == HASHFIB_IPV4 ? SHORTEST_LONG_IPV4
							: SHORTEST_LONG_IPV6;
	size_t lengths = table->width * CHAR_BIT - shortest + 1;

	for (int i = 0;
	     i < LONG_ATTEMPTS && table->count < given + LONG_PREFIXES; i++) {
		const struct route *cover =
			&table->routes[random_below(random, given)];
		size_t length = shortest + random_below(random, lengths);
		uint8_t address[IPV6_BYTES];

		if (cover->prefix.length == 0 || cover->prefix.length >= length)
			continue;
		route_random_address(cover, table->width, random, address);
		table_append(table, address, length);
		if (last_repeats(table, given))
			table->count--;
	}
}

void table_sort(struct table *table)
{
	struct route *kept = table->routes;

	if (table->count == 0)
		return;
	qsort(table->routes, table->count, sizeof(struct route),
	      by_prefix_and_position);
	for (size_t i = 1; i < table->count; i++) {
		const struct route *route = &table->routes[i];

		if (route_order(kept, route) != 0)
			*++kept = *route;
		else
			kept->value = route->value;
	}
	table->count = kept - table->routes + 1;
}

/* Counts the groups that DPDK's trie needs.  The routes must be sorted. */
static size_t count_groups(const struct table *table)
{
	size_t groups = 0;

	for (size_t bytes = TRIE_ROOT_BYTES; bytes < table->width; bytes++) {
		const uint8_t *last = NULL;

		for (size_t i = 0; i < table->count; i++) {
			const struct route *route = &table->routes[i];

			if (route->prefix.length <= bytes * CHAR_BIT)
				continue;
			if (!last ||
			    memcmp(last, route->prefix.address, bytes) != 0)
				groups++;
			last = route->prefix.address;
		}
	}
	return groups;
}

void table_finish(struct table *table, uint64_t seed)
{
	size_t given = table->count;
	uint64_t random = seed;
	size_t own;

	add_long_prefixes(table, &random);
	table_append(table, zeros, 0);
	/* A router has its own routes before its peers' arrive. */
	own = table->count - given;
	for (size_t i = 0; i < table->count; i++)
		table->routes[i].position =
			i < given ? own + i : table->count - 1 - i;

	table_sort(table);
	table->groups = count_groups(table);
	qsort(table->routes, table->count, sizeof(struct route), by_position);
	if (table->count == 1)
		die("the %s table has only a default route", table->name);
	for (size_t i = 0; i < table->count; i++)
		if (table->routes[i].value == HASHFIB_NO_ROUTE)
			table->routes[i].value =
				random_below(&random, table->values);
}
