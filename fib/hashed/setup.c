/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sizing a region for the routes in the store, and filling it. */
#include <errno.h>

#include "hashed/hashed.h"

#define MIN_LEAF_LOG 3

/* Spare room, as a divisor: for a table that is growing, and for any other. */
#define GROWING_SPARE 4
#define SETTLED_SPARE 16
#define MIN_SPARE_KEYS 8
#define MIN_SPARE_WORDS 128
/* A node that grows leaf by leaf leaves about this much behind it. */
#define TRAIL_WORDS 4096

/* The direct table may have this many entries for each route. */
#define DIRECT_ENTRIES_PER_ROUTE 4
/* Few IPv6 lookups get as far as the direct table, so it stays narrow. */
#define MAX_DIRECT_BITS 19

/* Where keys do not fit, buckets and index grow by quarters, up to this. */
#define MAX_STRETCH (16 * PERCENT)
#define SEEDS_PER_STRETCH 2
/* A forced re-setup before 1/this of the keys are new comes too soon. */
#define TOO_SOON 16

/* The farthest that a stale word and node number can lead a reader. */
#define OVERRUN_WORDS (MAX_NODE_WORDS + WORD_LEAVES)
#define LINE_WORDS (CACHE_LINE / sizeof(uint32_t))
/* Gathers take signed 32-bit byte offsets; index bit numbers are 32 bits. */
#define MAX_REGION_WORDS (INT32_MAX / sizeof(uint32_t))
#define MAX_KEYS (1U << 25)

struct plan {
	unsigned int direct_bits;
	unsigned int leaf_log;
	uint32_t hint;
	unsigned int unit_log;
	size_t keys;
	size_t key_capacity;
	size_t unit_capacity;
	uint32_t stretch;
};

static unsigned int choose_direct_bits(const struct store *store)
{
	unsigned int bits = store->family->stride;

	for (unsigned int level = bits; level < store->family->gate;
	     level += store->family->stride) {
		unsigned int wider = family_level_last(store->family, level);

		if (wider <= MAX_DIRECT_BITS &&
		    (size_t)1 << wider <=
			    store->routes * DIRECT_ENTRIES_PER_ROUTE)
			bits = wider;
	}
	return bits;
}

static bool is_direct(const struct family *family, const struct cell *cell,
		      unsigned int direct_bits)
{
	return family_level_last(family, cell->level) <= direct_bits;
}

/* Hidden routes count too: a withdrawal may uncover them. */
static uint32_t largest_leaf(const struct cell *cell)
{
	uint32_t largest = 0;

	for (unsigned int i = 0; i < cell->count; i++) {
		const struct cell_entry *entry = &cell->entries[i];
		bool is_default = !cell->level && entry->place == 1;

		if (entry->place < FIRST_MARK && !is_default)
			largest = MAX(largest, entry->value + 1);
	}
	return largest;
}

static size_t with_spare(size_t used, size_t least, const struct resetup *why)
{
	size_t spare = used / (why->enlarge ? GROWING_SPARE : SETTLED_SPARE);

	return used + MAX(spare, least);
}

/* The empty node, as large as a lookup may read it. */
static uint32_t empty_units(const struct family *family, unsigned int unit_log)
{
	return arena_units(unit_log, node_own_words(family) + 1);
}

/* How many nodes have so many runs: short keys', then long keys'. */
struct census {
	uint32_t nodes[2][MAX_LEAVES + 1];
};

static size_t units_needed(const struct family *family, const struct plan *plan,
			   const struct census *census)
{
	size_t units = 0;

	for (unsigned int is_long = 0; is_long < 2; is_long++) {
		unsigned int level = family->gate + is_long * family->stride;

		for (unsigned int runs = 1; runs <= MAX_LEAVES; runs++)
			units += (size_t)census->nodes[is_long][runs] *
				 arena_units(plan->unit_log,
					     node_size(family, level, runs,
						       plan->leaf_log));
	}
	return units;
}

/* Takes the smallest unit in which a slot can number all the nodes. */
static int plan_nodes(const struct family *family, struct plan *plan,
		      const struct census *census, const struct resetup *why)
{
	for (; 1U << plan->unit_log <= MAX_NODE_WORDS; plan->unit_log++) {
		size_t units = units_needed(family, plan, census);

		plan->unit_capacity =
			empty_units(family, plan->unit_log) +
			with_spare(units,
				   MIN_SPARE_WORDS +
					   MIN(2 * units, TRAIL_WORDS),
				   why);
		if (plan->unit_capacity <= node_limit(family))
			return 0;
	}
	return -ENOSPC;
}

/* The hint is worth wider leaves, but no value is refused for its sake. */
static void plan_leaves(const struct family *family, struct plan *plan,
			uint32_t largest)
{
	bool hinted =
		plan->direct_bits + 1 == family->gate && largest <= INT32_MAX;

	while (largest > packed_mask(plan->leaf_log) >> hinted)
		plan->leaf_log++;
	if (hinted)
		plan->hint = packed_mask(plan->leaf_log) / 2 + 1;
}

static int make_plan(const struct store *store, const struct resetup *why,
		     struct plan *plan)
{
	const struct family *family = store->family;
	struct census census = { 0 };
	struct store_walk walk = { 0 };
	const struct cell *cell;
	uint32_t largest = 0;
	struct runs runs;

	*plan = (struct plan){ .direct_bits = choose_direct_bits(store),
			       .leaf_log = MIN_LEAF_LOG };
	while ((cell = store_next(store, &walk))) {
		uint32_t leaf = largest_leaf(cell);

		largest = MAX(largest, leaf);
		if (is_direct(family, cell, plan->direct_bits))
			continue;
		plan->keys++;
		runs_from_cell(family, cell, &runs);
		census.nodes[cell->level > family->gate][runs.count]++;
	}
	plan_leaves(family, plan, largest);
	plan->key_capacity = with_spare(plan->keys, MIN_SPARE_KEYS, why);
	if (plan->key_capacity > MAX_KEYS)
		return -ENOSPC;
	return plan_nodes(family, plan, &census, why);
}

/* Sets aside whole cache lines, and returns where they begin. */
static uint32_t claim(size_t *size, size_t words)
{
	size_t at = *size;

	*size += ROUND_UP(words, LINE_WORDS);
	return (uint32_t)at;
}

/* Returns the region's words, or 0 if they are too many. */
static size_t make_layout(struct engine_env *env, const struct plan *plan,
			  struct layout *layout)
{
	const struct shape *shape = &layout->shape;
	size_t size = sizeof(*layout) / sizeof(uint32_t);

	*layout = (struct layout){
		.default_value = HASHFIB_NO_ROUTE,
		.shape = scheme_shape(env->engine->scheme, env->params,
				      plan->key_capacity * plan->stretch /
					      PERCENT),
		.long_seed = random_next(&env->random),
		.leaf_log = plan->leaf_log,
		.leaf_max = packed_mask(plan->leaf_log) & ~plan->hint,
		.hint = plan->hint,
		.direct_bits = plan->direct_bits,
		.unit_log = plan->unit_log,
	};
	for (size_t i = 0; i < ARRAY_SIZE(layout->seeds); i++)
		layout->seeds[i] = (uint32_t)random_next(&env->random) | 1;
	layout->index_at = claim(
		&size, packed_words(shape_entries(shape), shape->entry_log));
	/* Vector kernels read slots in pairs, so one more must be there. */
	layout->slots_at = claim(&size, 2 * (shape_slots(shape) + 1));
	layout->nodes_at = claim(
		&size, (plan->unit_capacity << plan->unit_log) + OVERRUN_WORDS);
	/* Gathers read a whole word from any leaf, the last one too. */
	layout->direct_at =
		claim(&size, 1 + packed_words((size_t)1 << plan->direct_bits,
					      plan->leaf_log));
	if ((uint64_t)shape_entries(shape) << shape->entry_log > UINT32_MAX)
		return 0;
	return size <= MAX_REGION_WORDS ? size : 0;
}

static int allocate(struct hashed *h, const struct plan *plan)
{
	struct engine_env *env = h->state.env;
	struct layout layout;
	size_t size = make_layout(env, plan, &layout);
	uint32_t reserved = empty_units(h->family, plan->unit_log);
	uint32_t *words;

	if (!size)
		return -ENOSPC;
	h->state.region = region_new(&env->memory, size * sizeof(*words));
	if (!h->state.region)
		return -ENOMEM;
	words = (uint32_t *)h->state.region->header;
	h->layout = memcpy(words, &layout, sizeof(layout));
	h->arena = (struct arena){
		.words = words + layout.nodes_at,
		.unit_log = plan->unit_log,
		.capacity = (uint32_t)plan->unit_capacity,
		.top = reserved,
		.used = reserved,
	};
	h->placement = (struct placement){
		.shape = layout.shape,
		.capacity = (uint32_t)plan->key_capacity,
		.memory = &env->memory,
		.region = &h->layout->header,
		.index = words + layout.index_at,
		.slots = (uint64_t *)(words + layout.slots_at),
		.counters = env->counters,
	};
	h->direct_lengths =
		memory_get(&env->memory, (size_t)1 << plan->direct_bits);
	return h->direct_lengths ? placement_init(&h->placement) : -ENOMEM;
}

static void fill_direct(struct hashed *h, const struct cell *cell)
{
	for (unsigned int i = 0; i < cell->count; i++) {
		struct route route = cell_route(cell, &cell->entries[i]);

		if (route.length)
			direct_insert(h, &route);
		else
			h->layout->default_value = route.value;
	}
}

/* Writes a cell's node and stages its key; returns its slot. */
static uint64_t fill_node(struct hashed *h, const struct cell *cell)
{
	struct key key = key_of(h->layout, h->family, cell->key, cell->level);
	unsigned int leaf_log = h->layout->leaf_log;
	struct runs runs;
	uint32_t node;

	runs_from_cell(h->family, cell, &runs);
	node = arena_take(&h->arena, node_size(h->family, cell->level,
					       runs.count, leaf_log));
	node_encode(h->layout, h->family, cell, &runs,
		    arena_node(&h->arena, node));
	placement_stage(&h->placement, key.digest);
	hashed_count_key(h, cell->level, 1);
	if (h->layout->hint && cell->level == h->family->gate)
		direct_hint(h, cell->key, true);
	return slot_make(h->family, key.tag, node, &runs);
}

static int fill(struct hashed *h, const struct plan *plan)
{
	struct engine_env *env = h->state.env;
	size_t size = plan->keys * sizeof(uint64_t);
	uint64_t *slots = memory_get(&env->memory, size);
	struct store_walk walk = { 0 };
	const struct cell *cell;
	size_t count = 0;
	int error;

	if (!slots)
		return -ENOMEM;
	/* The direct table comes first, since nodes may repeat its entries. */
	while ((cell = store_next(&env->store, &walk)))
		if (is_direct(h->family, cell, plan->direct_bits))
			fill_direct(h, cell);
	walk = (struct store_walk){ 0 };
	while ((cell = store_next(&env->store, &walk)))
		if (!is_direct(h->family, cell, plan->direct_bits))
			slots[count++] = fill_node(h, cell);
	error = env->engine->scheme->setup(&h->placement);
	if (!error)
		error = placement_commit(&h->placement, slots);
	memory_put(&env->memory, slots, size);
	return error;
}

void hashed_destroy(struct engine_state *state)
{
	struct hashed *h = (struct hashed *)state;
	struct memory *memory = &state->env->memory;

	memory_put(memory, h->direct_lengths, (size_t)1 << h->direct_bits);
	placement_destroy(&h->placement);
	memory_put(memory, h, sizeof(*h));
}

static int attempt(struct engine_env *env, const struct plan *plan,
		   struct engine_state **state)
{
	struct hashed *h = memory_get(&env->memory, sizeof(*h));
	int error;

	if (!h)
		return -ENOMEM;
	h->state.env = env;
	h->family = env->store.family;
	h->direct_bits = plan->direct_bits;
	h->stretch = plan->stretch;
	error = allocate(h, plan);
	if (!error)
		error = fill(h, plan);
	if (error) {
		region_free(&env->memory, h->state.region);
		hashed_destroy(&h->state);
		return error;
	}
	*state = &h->state;
	return 0;
}

static uint32_t stretched(uint32_t stretch)
{
	return MIN(stretch + stretch / 4, MAX_STRETCH);
}

/*
 * A geometry that forces one re-setup after another gets more room, which
 * bounds their share of the work, whatever the routes.
 */
static uint32_t first_stretch(const struct hashed *old,
			      const struct resetup *why)
{
	if (!old || why->cause == FIGURE_MANUAL)
		return PERCENT;
	if (why->cause == FIGURE_FORCED &&
	    old->keys_inserted < old->placement.count / TOO_SOON)
		return stretched(old->stretch);
	return old->stretch;
}

int hashed_setup(struct engine_env *env, const struct engine_state *old,
		 const struct resetup *why, struct engine_state **state)
{
	struct plan plan;
	int error = make_plan(&env->store, why, &plan);

	if (error)
		return error;
	plan.stretch = first_stretch((const struct hashed *)old, why);
	for (;; plan.stretch = stretched(plan.stretch)) {
		for (unsigned int seed = 0; seed < SEEDS_PER_STRETCH; seed++) {
			error = attempt(env, &plan, state);
			if (error != -ENOSPC)
				return error;
		}
		if (plan.stretch == MAX_STRETCH)
			return -ENOSPC;
	}
}
