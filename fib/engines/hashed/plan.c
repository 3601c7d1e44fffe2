/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>

#include "fib/engines/hashed/plan.h"
#include "fib/engines/hashed/stash.h"

#define MIN_LEAF_LOG 3

#define MIN_SPARE_KEYS 8
#define MIN_SPARE_WORDS 128
/* A node that grows leaf by leaf leaves about this much in the free lists. */
#define GROWTH_WASTE_WORDS 4096

/* The direct table may have this many entries for each route. */
#define DIRECT_ENTRIES_PER_ROUTE 4

/* The stash is sized to outlast an urgent re-setup, if every update uses it. */
#define KEYS_PER_STASHED 1024
#define MIN_STASH_ROOM 16

/* A stale word or node number leads a reader at most this far past the end. */
#define OVERRUN_WORDS (MAX_NODE_WORDS + ROW_LEAVES)
#define LINE_WORDS (CACHE_LINE / sizeof(uint32_t))
/* A kernel's byte offsets and index bit numbers are 32 bits. */
#define MAX_REGION_WORDS (INT32_MAX / sizeof(uint32_t))
#define MAX_KEYS (1U << 25)

/* IPv6 has next to no routes of /9 to /16, so its direct table stays narrow. */
static unsigned int choose_direct_bits(const struct store *store)
{
	const struct family *family = store->family;
	unsigned int bits = family->stride;

	for (unsigned int level = bits;
	     is_ipv4(family) && level < family->last_short_level;
	     level += family->stride) {
		unsigned int wider = family_level_last(family, level);

		if ((size_t)1 << wider <=
		    store->routes * DIRECT_ENTRIES_PER_ROUTE)
			bits = wider;
	}
	return bits;
}

/* Routes hidden by longer ones count too, as a withdrawal may uncover them. */
static uint32_t largest_leaf(const struct cell *cell)
{
	uint32_t largest = 0;

	for (unsigned int i = 0; cell_has_route(cell, i); i++) {
		const struct cell_entry *entry = &cell->entries[i];
		bool is_default = !cell->level && entry->place == 1;

		if (!is_default)
			largest = MAX(largest, entry->value + 1);
	}
	return largest;
}

static size_t with_spare(const struct plan *plan, size_t used, size_t least)
{
	return used + MAX(used / plan->spare, least);
}

static size_t units_needed(const struct family *family, const struct plan *plan)
{
	size_t units = 0;

	for (unsigned int is_long = 0; is_long < 2; is_long++) {
		unsigned int level =
			family->last_short_level + is_long * family->stride;

		for (unsigned int runs = 1; runs <= MAX_LEAVES; runs++)
			units += (size_t)plan->nodes_by_runs[is_long][runs] *
				 arena_units(plan->unit_log,
					     node_size(family, level, runs,
						       plan->leaf_log));
	}
	return units;
}

/* Picks the smallest unit with which a slot can still address every node. */
static int plan_nodes(const struct family *family, struct plan *plan)
{
	for (; 1U << plan->unit_log <= MAX_NODE_WORDS; plan->unit_log++) {
		size_t units = units_needed(family, plan);

		plan->unit_capacity =
			plan_empty_units(plan, family) +
			with_spare(plan, units,
				   MIN_SPARE_WORDS +
					   MIN(2 * units, GROWTH_WASTE_WORDS));
		if (plan->unit_capacity <= node_limit(family))
			return 0;
	}
	return -ENOSPC;
}

static void plan_leaves(struct plan *plan)
{
	/* With a stash, the largest leaf of a width is the escape. */
	uint64_t largest = (uint64_t)plan->largest_leaf + plan->has_stash;

	while (plan->leaf_log < WORD_LOG &&
	       largest > packed_mask(plan->leaf_log))
		plan->leaf_log++;
}

void plan_begin(struct plan *plan, const struct engine_env *env,
		unsigned int spare)
{
	*plan = (struct plan){
		.direct_bits = choose_direct_bits(&env->store),
		.leaf_log = MIN_LEAF_LOG,
		.spare = spare,
		.has_stash = env->store.cells >= env->stepwise_cells,
	};
}

void plan_count(struct plan *plan, const struct family *family,
		const struct cell *cell)
{
	bool is_long = cell->level > family->last_short_level;
	uint32_t leaf = largest_leaf(cell);
	struct runs runs;

	plan->largest_leaf = MAX(plan->largest_leaf, leaf);
	if (plan_is_direct(plan, family, cell))
		return;
	plan->keys++;
	plan->long_keys += is_long;
	runs_from_cell(family, cell, 0, &runs);
	plan->nodes_by_runs[is_long][runs.count]++;
}

int plan_end(struct plan *plan, const struct family *family)
{
	plan_leaves(plan);
	plan->key_capacity = with_spare(plan, plan->keys, MIN_SPARE_KEYS);
	if (plan->key_capacity > MAX_KEYS)
		return -ENOSPC;
	return plan_nodes(family, plan);
}

/* Adds whole cache lines to the region, and returns where they begin. */
static uint32_t claim(size_t *size, size_t words)
{
	size_t at = *size;

	*size += ROUND_UP(words, LINE_WORDS);
	return (uint32_t)at;
}

size_t plan_layout(const struct plan *plan, struct engine_env *env,
		   struct layout *layout)
{
	const struct shape *shape = &layout->shape;
	size_t size = sizeof(*layout) / sizeof(uint32_t);

	*layout = (struct layout){
		.default_value = HASHFIB_NO_ROUTE,
		.shape = scheme_shape(env->engine->scheme, env->params,
				      plan->key_capacity * plan->room_percent /
					      PERCENT),
		.long_seed = random_next(&env->random),
		.leaf_log = plan->leaf_log,
		.leaf_max = packed_mask(plan->leaf_log),
		.direct_bits = plan->direct_bits,
		.unit_log = plan->unit_log,
		.long_levels_bits =
			levels_choose_bits(plan->keys, plan->long_keys),
	};
	for (size_t i = 0; i < ARRAY_SIZE(layout->seeds); i++)
		layout->seeds[i] = (uint32_t)random_next(&env->random) | 1;
	if (plan->has_stash) {
		layout->stash_room =
			MIN_STASH_ROOM + plan->keys / KEYS_PER_STASHED;
		/* Leaves of a whole word hold every value. */
		if (layout->leaf_max != UINT32_MAX)
			layout->escape = layout->leaf_max;
	}
	layout->stash_at =
		claim(&size, layout->stash_room * sizeof(struct stashed) /
				     sizeof(uint32_t));
	layout->long_levels_at =
		claim(&size, packed_words((size_t)1 << layout->long_levels_bits,
					  HALF_LOG));
	layout->index_at = claim(
		&size, packed_words(shape_entries(shape), shape->entry_log));
	/* Vector kernels read slots in pairs, so one more must be there. */
	layout->slots_at = claim(&size, 2 * (shape_slots(shape) + 1));
	layout->nodes_at = claim(
		&size, (plan->unit_capacity << plan->unit_log) + OVERRUN_WORDS);
	/* Vector kernels read a whole word from any leaf, the last one too. */
	layout->direct_at =
		claim(&size, 1 + packed_words((size_t)1 << plan->direct_bits,
					      plan->leaf_log));
	if ((uint64_t)shape_entries(shape) << shape->entry_log > UINT32_MAX)
		return 0;
	return size <= MAX_REGION_WORDS ? size : 0;
}
