/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Builds the array from the route store.  Longer prefixes go in first, which
 * gives the order that progressive.h requires: a row that is full for one
 * prefix is also full for all the prefixes that cover it.
 */
#include <errno.h>
#include <stdlib.h>

#include "fib/engines/progressive/progressive.h"
#include "fib/core/route_walk.h"

#define GROUPS 5

struct groups {
	/* How many bits each group's hash function reads. */
	unsigned int lengths[GROUPS];
	/* How many bits every function reads in restricted hashing. */
	unsigned int restricted;
};

static const struct groups ipv4_groups = { { 24, 20, 18, 16, 8 }, 16 };
/*
 * The paper has no IPv6.  In a table of 2026, /48, /32, /44 and /40 are the
 * commonest lengths, and 31 of 246,175 prefixes are shorter than /24.
 */
static const struct groups ipv6_groups = { { 48, 44, 40, 32, 24 }, 32 };

/* The store's routes, and the key of each. */
struct listing {
	struct route *routes;
	struct row_key *keys;
	size_t count;
};

static int start_rows(struct rows *rows, struct engine_env *env, bool enlarge)
{
	bool ipv4 = env->store.family->width == IPV4_BITS;
	bool restricted = env->params[ROWS_MODE] == MODE_RESTRICTED;
	const struct groups *groups = ipv4 ? &ipv4_groups : &ipv6_groups;
	struct rows_spec spec = {
		.functions.count = GROUPS,
		.body_words = ipv4 ? IPV4_WORDS : IPV6_WORDS,
		.keys = env->store.routes,
		.enlarge = enlarge,
	};

	for (unsigned int i = 0; i < GROUPS; i++)
		spec.functions.masks[i] = top_bits(
			restricted ? groups->restricted : groups->lengths[i]);
	return rows_init(rows, env, &spec);
}

/* Sorts by address, so that a prefix comes just before those it covers. */
static int compare_routes(const void *left, const void *right)
{
	const struct route *a = left;
	const struct route *b = right;

	if (a->prefix.high != b->prefix.high)
		return a->prefix.high < b->prefix.high ? -1 : 1;
	if (a->prefix.low != b->prefix.low)
		return a->prefix.low < b->prefix.low ? -1 : 1;
	return (int)a->length - (int)b->length;
}

static void list_routes(const struct rows *rows, struct listing *listing)
{
	struct route *next = listing->routes;

	for (struct route_walk walk = { 0 };
	     route_next(&rows->env->store, &walk);)
		*next++ = walk.route;
	if (rows->env->params[ROWS_I_MARK])
		qsort(listing->routes, listing->count, sizeof(*next),
		      compare_routes);
	for (size_t i = 0; i < listing->count; i++) {
		const struct route *route = &listing->routes[i];

		listing->keys[i] = route_pack(rows, route).key;
		/* These ranks come after any that I-Mark gives. */
		listing->keys[i].rank = MAX_PROBES + LENGTHS - route->length;
	}
}

static bool covers(const struct route *outer, const struct route *inner)
{
	return address_equal(outer->prefix,
			     address_mask(inner->prefix, outer->length));
}

/*
 * Applies I-Mark: a prefix that is nested with no other can be placed in any
 * order.  Prefixes too short to hash are ignored, or a default route would
 * leave no prefix independent.
 */
static void mark_independent(struct rows *rows, struct listing *listing)
{
	for (size_t i = 0, end; i < listing->count; i = end) {
		struct row_key *key = &listing->keys[i];

		end = i + 1;
		if (!key->probes)
			continue;
		while (end < listing->count &&
		       covers(&listing->routes[i], &listing->routes[end]))
			end++;
		if (end == i + 1) {
			key->rank = rank_by_choices(key);
			rows->independent++;
		}
	}
}

static void fill(struct progressive *p, const struct listing *listing)
{
	struct engine_env *env = p->state.env;

	p->routes = (struct route_array *)p->state.region->header;
	rows_attach(&p->rows, p->routes);
	p->routes->ordered = env->params[ROWS_MODE] != MODE_GROUPED;
	p->routes->overflow_seed = random_next(&env->random);
	for (size_t i = 0; i < listing->count; i++) {
		const struct row_key *key = &listing->keys[i];
		const struct route *route = &listing->routes[i];
		struct route_slot packed = route_pack(&p->rows, route);

		if (key->probe == OVERFLOWED)
			overflow_add(p, route);
		else
			rows_add(&p->rows, key, key->probe, packed.body);
	}
}

static int place(struct progressive *p, struct listing *listing)
{
	struct engine_env *env = p->state.env;
	int error;

	/* qsort() may allocate a copy, so the memory limit must allow one. */
	if (env->params[ROWS_I_MARK] &&
	    !memory_allows(&env->memory,
			   listing->count * sizeof(*listing->routes)))
		return -ENOMEM;
	list_routes(&p->rows, listing);
	if (env->params[ROWS_I_MARK])
		mark_independent(&p->rows, listing);
	error = rows_plan(&p->rows, listing->keys, listing->count,
			  sizeof(*p->routes));
	if (error)
		return error;
	p->state.region = region_new(&env->memory, p->rows.bytes);
	if (!p->state.region)
		return -ENOMEM;
	fill(p, listing);
	return 0;
}

static int build(struct progressive *p)
{
	struct memory *memory = &p->state.env->memory;
	size_t count = p->state.env->store.routes;
	struct listing listing = { .count = count };
	int error;

	listing.routes = memory_get(memory, count * sizeof(*listing.routes));
	listing.keys = memory_get(memory, count * sizeof(*listing.keys));
	error = listing.routes && listing.keys ? place(p, &listing) : -ENOMEM;
	memory_put(memory, listing.routes, count * sizeof(*listing.routes));
	memory_put(memory, listing.keys, count * sizeof(*listing.keys));
	return error;
}

int progressive_setup(struct engine_env *env, const struct engine_state *old,
		      const struct resetup *why, struct engine_state **state)
{
	struct progressive *p = memory_get(&env->memory, sizeof(*p));
	int error;

	(void)old;
	if (!p)
		return -ENOMEM;
	p->state.env = env;
	error = start_rows(&p->rows, env, why->enlarge);
	if (!error)
		error = build(p);
	if (error) {
		progressive_destroy(&p->state);
		return error;
	}
	*state = &p->state;
	return 0;
}

void progressive_destroy(struct engine_state *state)
{
	struct progressive *p = (struct progressive *)state;

	rows_release(&p->rows);
	memory_put(&state->env->memory, p, sizeof(*p));
}
