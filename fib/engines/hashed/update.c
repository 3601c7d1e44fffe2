/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Applies one route's change to a region of the node layout that is in use. */
#include "fib/engines/hashed/stash.h"

/* A re-setup is due when only 1/128 of the keys' or nodes' room is left. */
#define RESERVE 128

static const struct resetup keys_full = { FIGURE_GROWTH, "load limit reached",
					  true };
static const struct resetup nodes_full = { FIGURE_GROWTH, "no room for leaves",
					   true };
static const struct resetup too_narrow = { FIGURE_GROWTH, "wider leaves needed",
					   false };
static const struct resetup no_place = { FIGURE_FORCED, "a key found no place",
					 false };

/* A key whose node is being brought in line with the store. */
struct change {
	struct address address;
	unsigned int level;
	struct key key;
	struct found found;
	struct runs runs;
	uint32_t image[MAX_NODE_WORDS];
	unsigned int size;
};

static void count_written(struct hashed *h, size_t bytes)
{
	h->state.env->counters[FIGURE_BYTES_WRITTEN] += bytes;
}

/* Stores the words that differ.  No leaf spans two words, so none can tear. */
static void write_node(struct hashed *h, uint32_t node,
		       const struct change *change, bool fresh)
{
	uint32_t *words = arena_node(&h->arena, node);
	size_t written = 0;

	for (unsigned int i = 0; i < change->size; i++) {
		if (!fresh && words[i] == change->image[i])
			continue;
		shared_store(&words[i], change->image[i]);
		written += sizeof(*words);
	}
	count_written(h, written);
}

static void free_node(struct hashed *h, uint64_t slot, unsigned int level)
{
	region_advance(&h->layout->header);
	arena_give(&h->arena, slot_node(h->family, slot),
		   slot_node_size(h->layout, h->family, slot, level));
}

static void remove_key(struct hashed *h, struct address address,
		       unsigned int level)
{
	struct found found = find_key(h->layout, h->family, address, level);

	/* Its routes may be in the stash, or the setup may have missed them. */
	if (!found.slot)
		return;
	placement_remove(&h->placement, found.number);
	levels_count_key(&h->levels, address, level, -1);
	free_node(h, found.slot, level);
}

static enum figure add_key(struct hashed *h, const struct change *change,
			   const struct resetup **why)
{
	enum figure step;
	uint32_t node;

	*why = &keys_full;
	if (h->placement.count == h->placement.capacity)
		return FIGURE_BY_RESETUP;
	*why = &nodes_full;
	node = arena_take(&h->arena, change->size);
	if (node == NO_NODE)
		return FIGURE_BY_RESETUP;
	write_node(h, node, change, true);
	*why = &no_place;
	step = h->state.env->engine->scheme->insert(
		&h->placement, change->key.digest,
		slot_make(h->family, change->key.tag, node, &change->runs));
	if (step == FIGURE_BY_RESETUP) {
		arena_give(&h->arena, node, change->size);
		return step;
	}
	levels_count_key(&h->levels, change->address, change->level, 1);
	h->keys_inserted++;
	return step;
}

/* Changes a node in place if its runs keep their starts, or replaces it. */
static enum figure change_key(struct hashed *h, const struct change *change,
			      const struct resetup **why)
{
	uint64_t old = change->found.slot;
	bool new_node = !slot_same_starts(h->layout, h->family, old,
					  change->level, &change->runs);
	uint32_t node = new_node ? arena_take(&h->arena, change->size)
				 : slot_node(h->family, old);
	uint64_t slot =
		slot_make(h->family, change->key.tag, node, &change->runs);

	if (node == NO_NODE) {
		*why = &nodes_full;
		return FIGURE_BY_RESETUP;
	}
	write_node(h, node, change, new_node);
	if (slot != old)
		placement_replace(&h->placement, change->found.number, slot);
	if (new_node)
		free_node(h, old, change->level);
	return FIGURE_IN_PLACE;
}

static enum figure sync_key(struct hashed *h, struct address address,
			    unsigned int level, const struct resetup **why)
{
	const struct cell *cell =
		store_cell(&h->state.env->store, address, level);
	struct change change;

	if (!cell) {
		remove_key(h, address, level);
		return FIGURE_IN_PLACE;
	}
	change.found = find_key(h->layout, h->family, address, level);
	change.address = address;
	change.level = level;
	change.key = key_of(h->layout, h->family, address, level);
	runs_from_cell(h->family, cell, 0, &change.runs);
	change.size = node_encode(h->layout, h->family, cell, &change.runs,
				  change.image);
	return change.found.slot ? change_key(h, &change, why)
				 : add_key(h, &change, why);
}

/*
 * Updates a long key, and then the long flag in the short key above it.  The
 * second step can fail only if that short key is new.  The long key is then new
 * too, and no lookup has seen it, so it can be removed again.
 */
static enum figure sync_long_key(struct hashed *h, struct address address,
				 unsigned int level, const struct resetup **why)
{
	enum figure step = sync_key(h, address, level, why);
	enum figure flag_step;

	if (step == FIGURE_BY_RESETUP)
		return step;
	flag_step = sync_key(h, address, h->family->last_short_level, why);
	if (flag_step == FIGURE_BY_RESETUP)
		remove_key(h, address, level);
	/* enum figure lists the steps in order of rising cost. */
	return MAX(step, flag_step);
}

/* Brings the leaves in line with a route other than the default one. */
static enum figure sync_route(struct hashed *h, const struct route *route,
			      const struct resetup **why)
{
	const struct layout *layout = h->layout;
	unsigned int level = family_level(h->family, route->length);

	if (level > h->family->last_short_level)
		return sync_long_key(h, route->prefix, level, why);
	if (route->length > layout->direct_bits)
		return sync_key(h, route->prefix, level, why);
	count_written(h, (direct_update(h, route) << layout->leaf_log) / 8);
	h->state.extra_work += INT64_C(1)
			       << (layout->direct_bits - route->length);
	return FIGURE_IN_PLACE;
}

void hashed_prefetch(const struct engine_state *state,
		     const struct route *route)
{
	const struct hashed *h = (const struct hashed *)state;
	const struct layout *layout = h->layout;
	unsigned int level = family_level(h->family, route->length);
	const uint32_t *node;
	struct found found;

	if (route->length <= layout->direct_bits ||
	    level > h->family->last_short_level)
		return;
	/* With a constant family, fewer instructions wait for the loads. */
	found = is_ipv4(h->family)
			? find_key(layout, &family_ipv4, route->prefix, level)
			: find_key(layout, &family_ipv6, route->prefix, level);
	node = layout_node(layout, slot_node(h->family, found.slot));
	__builtin_prefetch(node);
	__builtin_prefetch(node + node_own_words(h->family));
}

/* Asks for a re-setup when room runs low, and for haste when half that goes. */
static void watch_room(struct hashed *h, size_t left, size_t room,
		       const struct resetup *why)
{
	if (left > room / RESERVE || !h->state.has_reserve)
		return;
	if (!h->state.due)
		h->state.due = why;
	h->state.urgent |= left <= room / RESERVE / 2;
}

/* A withdrawal is never too wide: HASHFIB_NO_ROUTE + 1 wraps around to 0. */
static bool is_too_wide(const struct layout *layout, uint32_t value)
{
	return value + 1 > layout->leaf_max - (layout->escape != 0);
}

enum figure hashed_update(struct engine_state *state, const struct route *route,
			  const struct resetup **why)
{
	struct hashed *h = (struct hashed *)state;
	struct layout *layout = h->layout;
	enum figure step;

	region_advance(&layout->header);
	if (!route->length) {
		shared_store(&layout->default_value, route->value);
		count_written(h, sizeof(layout->default_value));
		return FIGURE_IN_PLACE;
	}
	if (is_too_wide(layout, route->value)) {
		*why = &too_narrow;
		return FIGURE_BY_RESETUP;
	}
	step = sync_route(h, route, why);
	if (step == FIGURE_BY_RESETUP)
		return step;
	if (layout->stashed)
		stash_follow(layout, route);
	watch_room(h, h->placement.capacity - h->placement.count,
		   h->placement.capacity, &keys_full);
	watch_room(h, h->arena.capacity - h->arena.top, h->arena.capacity,
		   &nodes_full);
	return step;
}

/* The stash stands in for a missing key, so it takes all of its routes. */
static bool stash_keyless(struct hashed *h, const struct route *route)
{
	unsigned int level = family_level(h->family, route->length);
	const struct cell *cell =
		store_cell(&h->state.env->store, route->prefix, level);

	if (find_key(h->layout, h->family, route->prefix, level).slot ||
	    (cell && !stash_add_cell(h->layout, cell)))
		return false;
	stash_follow(h->layout, route);
	return true;
}

/* Readers may see the route once it is stashed, so nothing later may fail. */
static bool stash_wide(struct hashed *h, const struct route *route)
{
	const struct resetup *unused;

	if (h->arena.capacity - h->arena.top < MAX_NODE_ROOM ||
	    !stash_add(h->layout, route))
		return false;
	return sync_route(h, route, &unused) != FIGURE_BY_RESETUP ||
	       stash_keyless(h, route);
}

bool hashed_stash(struct engine_state *state, const struct route *route)
{
	struct hashed *h = (struct hashed *)state;

	return is_too_wide(h->layout, route->value) ? stash_wide(h, route)
						    : stash_keyless(h, route);
}
