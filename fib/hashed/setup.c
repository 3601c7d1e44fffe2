/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Filling a new region from the store, in stages that can stop and go on. */
#include <errno.h>

#include "hashed/plan.h"

/* Spare room, as a divisor: while routes come, while they change, and else. */
#define GROWING_SPARE 4
#define CHURNING_SPARE 8
#define SETTLED_SPARE 32
/* A table is growing if it has gained 1/this of its routes since its setup. */
#define GROWTH_SIGN 64

/* Where keys do not fit, buckets and index grow by quarters, up to this. */
#define MAX_STRETCH (16 * PERCENT)
#define SEEDS_PER_STRETCH 2
/* A forced re-setup before 1/this of the keys are new comes too soon. */
#define TOO_SOON 16

/* The work of a node grows with its leaves; that of a direct entry is small. */
#define LEAVES_PER_WORK 8
#define ENTRIES_PER_WORK 2

/*
 * Fresh memory can take 30 microseconds a page to fault in, on a virtual
 * machine.  Scattered writes would meet thousands of such pages in one step.
 */
#define PAGE 4096
#define PAGE_WORK 1024

enum stage {
	COUNTING,
	ALLOCATING,
	TOUCHING,
	/* Before the nodes, which may repeat its entries. */
	FILLING_DIRECT,
	FILLING_NODES,
	PLACING,
	COMMITTING,
	BUILT,
};

struct build {
	struct engine_env *env;
	const struct family *family;
	struct plan plan;
	bool hasty;
	unsigned int seeds_tried;
	enum stage stage;
	struct store_walk walk;
	size_t touched; /* bytes */
	int64_t work;
	/* The present attempt, and the slots of the keys that it has staged. */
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
	h->guide_bits = layout.guide_bits;
	h->guide_counts = memory_get(&env->memory, guide_counts_size(h));
	if (!h->direct_lengths || !h->guide_counts)
		return -ENOMEM;
	return placement_init(&h->placement);
}

void hashed_destroy(struct engine_state *state)
{
	struct hashed *h = (struct hashed *)state;
	struct memory *memory = &state->env->memory;

	memory_put(memory, h->direct_lengths, (size_t)1 << h->direct_bits);
	memory_put(memory, h->guide_counts, guide_counts_size(h));
	placement_destroy(&h->placement);
	memory_put(memory, h, sizeof(*h));
}

static void drop_attempt(struct build *b)
{
	memory_put(&b->env->memory, b->slots,
		   b->plan.key_capacity * sizeof(*b->slots));
	b->slots = NULL;
	if (!b->h)
		return;
	region_free(&b->env->memory, b->h->state.region);
	hashed_destroy(&b->h->state);
	b->h = NULL;
}

static int begin_attempt(struct build *b)
{
	struct hashed *h = memory_get(&b->env->memory, sizeof(*h));
	int error;

	if (!h)
		return -ENOMEM;
	b->h = h;
	h->state.env = b->env;
	h->state.has_reserve = b->plan.has_stash;
	h->family = b->family;
	h->direct_bits = b->plan.direct_bits;
	h->stretch = b->plan.stretch;
	h->routes_at_setup = b->env->store.routes;
	error = allocate(h, &b->plan);
	if (error)
		return error;
	h->placement.hasty = b->hasty;
	b->touched = 0;
	/* Allocating is a step of its own, since it may clear memory too. */
	b->work -= (int64_t)h->state.region->size / PAGE * PAGE_WORK;
	b->slots = memory_get(&b->env->memory,
			      b->plan.key_capacity * sizeof(*b->slots));
	return b->slots ? 0 : -ENOMEM;
}

/* Faults in the memory that later stages write in no order; it is all zero. */
static int touch_pages(struct build *b)
{
	const struct placement *p = &b->h->placement;
	struct region *region = b->h->state.region;
	const struct {
		void *start;
		size_t size;
	} blocks[] = {
		{ b->h->layout + 1, region->size - sizeof(struct layout) },
		{ p->groups, shape_entries(&p->shape) * sizeof(*p->groups) },
		{ p->owners, shape_slots(&p->shape) * sizeof(*p->owners) },
	};
	size_t before = 0;

	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		for (; b->touched < before + blocks[i].size;
		     b->touched += PAGE) {
			if (!work_take(&b->work, PAGE_WORK))
				return -EAGAIN;
			/* The region comes first, so this takes in all of it.
			 */
			if (region_reserve(&b->env->memory, region,
					   sizeof(struct layout) + b->touched +
						   PAGE))
				return -ENOMEM;
			((volatile char *)blocks[i]
				 .start)[b->touched - before] = 0;
		}
		before += blocks[i].size;
	}
	return 0;
}

static int64_t node_work(const struct family *family)
{
	return WORK_MISS + (1 << family->stride) / LEAVES_PER_WORK;
}

static int count_cell(struct build *b, const struct cell *cell)
{
	b->work -= node_work(b->family);
	plan_count(&b->plan, b->family, cell);
	return 0;
}

static int fill_direct(struct build *b, const struct cell *cell)
{
	if (!plan_is_direct(&b->plan, b->family, cell))
		return 0;
	for (unsigned int i = 0; i < cell->count; i++) {
		struct route route = cell_route(cell, &cell->entries[i]);

		if (route.length)
			b->work -= (int64_t)direct_insert(b->h, &route) /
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

	if (plan_is_direct(&b->plan, b->family, cell))
		return 0;
	b->work -= WORK_MISS + node_work(b->family);
	key = key_of(h->layout, h->family, cell->key, cell->level);
	runs_from_cell(h->family, cell, &runs);
	node = arena_take(&h->arena, node_size(h->family, cell->level,
					       runs.count, b->plan.leaf_log));
	if (node == NO_NODE || h->placement.count == h->placement.capacity)
		return -ESTALE;
	node_encode(h->layout, h->family, cell, &runs,
		    arena_node(&h->arena, node));
	b->slots[h->placement.count] =
		slot_make(h->family, key.tag, node, &runs);
	placement_stage(&h->placement, key.digest);
	guide_count_key(h, cell->key, cell->level, 1);
	if (h->layout->hint && cell->level == h->family->gate)
		direct_hint(h, cell->key, true);
	return 0;
}

static int walk_cells(struct build *b,
		      int (*visit)(struct build *b, const struct cell *cell))
{
	const struct cell *cell;

	while ((cell = store_next(&b->env->store, &b->walk))) {
		int error = visit(b, cell);

		if (error)
			return error;
		if (!work_take(&b->work, WORK_MISS) && store_pause(&b->walk))
			return -EAGAIN;
	}
	b->walk = (struct store_walk){ 0 };
	return 0;
}

static int place_keys(struct build *b)
{
	struct placement *p = &b->h->placement;
	int error;

	p->work = b->work;
	error = b->stage == PLACING ? b->env->engine->scheme->setup(p)
				    : placement_commit(p, b->slots);
	b->work = p->work;
	return error;
}

static int run_stage(struct build *b)
{
	int error;

	switch (b->stage) {
	case COUNTING:
		error = walk_cells(b, count_cell);
		return error ? error : plan_end(&b->plan, b->family);
	case ALLOCATING:
		return begin_attempt(b);
	case TOUCHING:
		return touch_pages(b);
	case FILLING_DIRECT:
		return walk_cells(b, fill_direct);
	case FILLING_NODES:
		return walk_cells(b, fill_node);
	default:
		return place_keys(b);
	}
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

/* Where keys did not fit, goes back for other seeds, and then for more room. */
static bool try_again(struct build *b)
{
	if (b->stage == COUNTING)
		return false;
	drop_attempt(b);
	b->stage = ALLOCATING;
	b->hasty = false;
	if (++b->seeds_tried % SEEDS_PER_STRETCH)
		return true;
	if (b->plan.stretch == MAX_STRETCH)
		return false;
	b->plan.stretch = stretched(b->plan.stretch);
	return true;
}

static unsigned int choose_spare(const struct hashed *old, size_t routes,
				 const struct resetup *why)
{
	if (!old || !why->enlarge)
		return SETTLED_SPARE;
	return routes > old->routes_at_setup + routes / GROWTH_SIGN
		       ? GROWING_SPARE
		       : CHURNING_SPARE;
}

int hashed_begin(struct engine_env *env, const struct engine_state *old_state,
		 const struct resetup *why, void **build)
{
	const struct hashed *old = (const struct hashed *)old_state;
	struct build *b = memory_get(&env->memory, sizeof(*b));

	*build = b;
	if (!b)
		return -ENOMEM;
	b->env = env;
	b->family = env->store.family;
	plan_begin(&b->plan, env, choose_spare(old, env->store.routes, why));
	b->plan.stretch = first_stretch(old, why);
	b->hasty = b->plan.spare == GROWING_SPARE;
	return 0;
}

int hashed_advance(void *build, int64_t *work, struct engine_state **state)
{
	struct build *b = build;
	int error = 0;

	b->work = *work;
	while (!error && b->stage != BUILT) {
		error = b->work > 0 ? run_stage(b) : -EAGAIN;
		if (!error)
			b->stage++;
		else if (error == -ENOSPC && try_again(b))
			error = 0;
	}
	*work = b->work;
	if (error)
		return error;
	*state = &b->h->state;
	b->h = NULL;
	return 0;
}

void hashed_end(void *build)
{
	struct build *b = build;

	drop_attempt(b);
	memory_put(&b->env->memory, b, sizeof(*b));
}

int hashed_setup(struct engine_env *env, const struct engine_state *old,
		 const struct resetup *why, struct engine_state **state)
{
	int64_t work = WORK_UNLIMITED;
	void *build;
	int error = hashed_begin(env, old, why, &build);

	if (error)
		return error;
	error = hashed_advance(build, &work, state);
	hashed_end(build);
	return error;
}
