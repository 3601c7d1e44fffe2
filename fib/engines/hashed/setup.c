/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds a region from the route store, in stages that can pause and resume. */
#include <errno.h>

#include "fib/engines/hashed/plan.h"
#include "fib/engines/common/setup_steps.h"

#define SEEDS_PER_SIZE 2
/* A forced re-setup comes too soon if under 1/16 of the keys are new. */
#define TOO_SOON 16

/* The work of a node grows with its leaves; that of a direct entry is small. */
#define LEAVES_PER_WORK 8
#define ENTRIES_PER_WORK 2

enum stage {
	COUNTING,
	ALLOCATING,
	TOUCHING,
	FILLING,
	PLACING,
	COMMITTING,
	BUILT,
};

struct build {
	struct setup setup;
	const struct family *family;
	struct plan plan;
	bool any_fit;
	unsigned int seeds_tried;
	/* The state being built, and the slots of the keys staged so far. */
	struct hashed *h;
	uint64_t *slots;
};

static int allocate(struct hashed *h, const struct plan *plan)
{
	struct engine_env *env = h->state.env;
	struct layout layout;
	size_t size = plan_layout(plan, env, &layout);
	uint32_t reserved = plan_empty_units(plan, h->family);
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
	h->levels = (struct levels){
		.family = h->family,
		.present = &h->layout->levels,
		.long_levels = (uint16_t *)(words + layout.long_levels_at),
		.seed = layout.long_seed,
		.bits = layout.long_levels_bits,
	};
	if (!h->direct_lengths || levels_init(&h->levels, &env->memory))
		return -ENOMEM;
	return placement_init(&h->placement);
}

void hashed_destroy(struct engine_state *state)
{
	struct hashed *h = (struct hashed *)state;
	struct memory *memory = &state->env->memory;

	memory_put(memory, h->direct_lengths, (size_t)1 << h->direct_bits);
	levels_destroy(&h->levels, memory);
	placement_destroy(&h->placement);
	memory_put(memory, h, sizeof(*h));
}

static void drop_attempt(struct build *b)
{
	memory_put(&b->setup.env->memory, b->slots,
		   b->plan.key_capacity * sizeof(*b->slots));
	b->slots = NULL;
	if (!b->h)
		return;
	region_free(&b->setup.env->memory, b->h->state.region);
	hashed_destroy(&b->h->state);
	b->h = NULL;
}

static int begin_attempt(struct build *b)
{
	struct hashed *h = memory_get(&b->setup.env->memory, sizeof(*h));
	int error;

	if (!h)
		return -ENOMEM;
	b->h = h;
	h->state.env = b->setup.env;
	h->state.has_reserve = b->plan.has_stash;
	h->family = b->family;
	h->direct_bits = b->plan.direct_bits;
	h->room_percent = b->plan.room_percent;
	h->routes_at_setup = b->setup.env->store.routes;
	error = allocate(h, &b->plan);
	if (error)
		return error;
	h->placement.any_fit = b->any_fit;
	b->setup.touched = 0;
	/* Allocating is a step of its own, since it may clear memory too. */
	b->setup.work -= (int64_t)h->state.region->size / PAGE * PAGE_WORK;
	b->slots = memory_get(&b->setup.env->memory,
			      b->plan.key_capacity * sizeof(*b->slots));
	return b->slots ? 0 : -ENOMEM;
}

static int touch_pages(struct build *b)
{
	const struct placement *p = &b->h->placement;
	const struct fresh_memory others[] = {
		{ p->groups, shape_entries(&p->shape) * sizeof(*p->groups) },
		{ p->owners, shape_slots(&p->shape) * sizeof(*p->owners) },
	};

	return setup_touch_pages(&b->setup, b->h->state.region, others,
				 ARRAY_SIZE(others));
}

static int64_t node_work(const struct family *family)
{
	return WORK_MISS + (1 << family->stride) / LEAVES_PER_WORK;
}

static int count_cell(struct setup *setup, const struct cell *cell)
{
	struct build *b = (struct build *)setup;

	setup->work -= node_work(b->family);
	plan_count(&b->plan, b->family, cell);
	return 0;
}

static int fill_direct(struct build *b, const struct cell *cell)
{
	for (unsigned int i = 0; i < cell->count; i++) {
		struct route route = cell_route(cell, i);

		if (route.length)
			b->setup.work -= (int64_t)direct_update(b->h, &route) /
					 ENTRIES_PER_WORK;
		else
			b->h->layout->default_value = route.value;
	}
	return 0;
}

/* Writes a cell's node and stages its key. */
static int fill_node(struct build *b, const struct cell *cell)
{
	struct hashed *h = b->h;
	struct runs runs;
	struct key key;
	uint32_t node;

	b->setup.work -= WORK_MISS + node_work(b->family);
	key = key_of(h->layout, h->family, cell->key, cell->level);
	runs_from_cell(h->family, cell, 0, &runs);
	node = arena_take(&h->arena, node_size(h->family, cell->level,
					       runs.count, b->plan.leaf_log));
	if (node == NO_NODE || h->placement.count == h->placement.capacity)
		return -ESTALE;
	node_encode(h->layout, h->family, cell, &runs,
		    arena_node(&h->arena, node));
	b->slots[h->placement.count] =
		slot_make(h->family, key.tag, node, &runs);
	placement_stage(&h->placement, key.digest);
	levels_count_key(&h->levels, cell->key, cell->level, 1);
	return 0;
}

static int fill_cell(struct setup *setup, const struct cell *cell)
{
	struct build *b = (struct build *)setup;

	return plan_is_direct(&b->plan, b->family, cell) ? fill_direct(b, cell)
							 : fill_node(b, cell);
}

static int place_keys(struct build *b)
{
	struct placement *p = &b->h->placement;
	int error;

	p->work = b->setup.work;
	error = b->setup.stage == PLACING
			? b->setup.env->engine->scheme->setup(p)
			: placement_commit(p, b->slots);
	b->setup.work = p->work;
	return error;
}

static int run_stage(struct setup *setup)
{
	struct build *b = (struct build *)setup;
	int error;

	switch (setup->stage) {
	case COUNTING:
		error = setup_walk_cells(setup, count_cell);
		return error ? error : plan_end(&b->plan, b->family);
	case ALLOCATING:
		return begin_attempt(b);
	case TOUCHING:
		return touch_pages(b);
	case FILLING:
		return setup_walk_cells(setup, fill_cell);
	default:
		return place_keys(b);
	}
}

/*
 * A geometry that forces one re-setup after another gets more room.  That
 * bounds the time spent on re-setups, whatever the routes are.
 */
static uint32_t first_room_percent(const struct hashed *old,
				   const struct resetup *why)
{
	if (!old || why->cause == FIGURE_MANUAL)
		return PERCENT;
	if (why->cause == FIGURE_FORCED &&
	    old->keys_inserted < old->placement.count / TOO_SOON)
		return setup_more_room(old->room_percent);
	return old->room_percent;
}

/* After keys did not fit, starts over with new seeds, and then more room. */
static bool try_again(struct setup *setup)
{
	struct build *b = (struct build *)setup;

	if (setup->stage == COUNTING)
		return false;
	drop_attempt(b);
	setup->stage = ALLOCATING;
	b->any_fit = false;
	if (++b->seeds_tried % SEEDS_PER_SIZE)
		return true;
	if (b->plan.room_percent == MAX_ROOM_PERCENT)
		return false;
	b->plan.room_percent = setup_more_room(b->plan.room_percent);
	return true;
}

static int hashed_begin(struct engine_env *env,
			const struct engine_state *old_state,
			const struct resetup *why, void **build)
{
	const struct hashed *old = (const struct hashed *)old_state;
	struct build *b = memory_get(&env->memory, sizeof(*b));

	*build = b;
	if (!b)
		return -ENOMEM;
	b->setup.env = env;
	b->family = env->store.family;
	plan_begin(&b->plan, env,
		   setup_spare(why, env->store.routes,
			       old ? old->routes_at_setup : 0));
	b->plan.room_percent = first_room_percent(old, why);
	b->any_fit = b->plan.spare == GROWING_SPARE;
	return 0;
}

static int hashed_advance(void *build, int64_t *work,
			  struct engine_state **state)
{
	struct build *b = build;
	int error =
		setup_run_stages(&b->setup, BUILT, work, run_stage, try_again);

	if (error)
		return error;
	*state = &b->h->state;
	b->h = NULL;
	return 0;
}

static void hashed_end(void *build)
{
	struct build *b = build;

	drop_attempt(b);
	memory_put(&b->setup.env->memory, b, sizeof(*b));
}

const struct engine_steps hashed_steps = {
	.begin = hashed_begin,
	.advance = hashed_advance,
	.end = hashed_end,
	.stash = hashed_stash,
};
