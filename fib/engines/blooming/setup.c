/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds the Blooming Tree array from the route store. */
#include <errno.h>

#include "fib/engines/blooming/blooming.h"
#include "fib/core/route_walk.h"

/* The paper's direct table has 15 bits.  A small table gets fewer. */
#define DIRECT_BITS 15
#define DIRECT_ENTRIES_A_ROUTE 16
/* This many tries can raise one hash bit to all of them, with some to spare. */
#define MAX_MATRICES (2 * MAX_HASH_BITS)
/* If under 1/16 of the keys are new, a new matrix gets one more hash bit. */
#define TOO_SOON 16
/* position_of() scales 32 bits of the hash to the bins. */
#define MAX_SECTIONS (UINT32_MAX / SECTION_BINS)

struct plan {
	struct blooming_layout layout;
	unsigned int width;
	size_t sections;
	size_t record_words;
	/* The words of the sections' blocks, under the present matrix. */
	uint64_t block_words;
	/* One allocation holds the records, and where each section's end. */
	uint32_t *records;
	uint32_t *ends;
	size_t bytes;
};

static void count_routes(struct blooming *b, const struct store *store,
			 unsigned int direct_bits)
{
	for (struct route_walk walk = { 0 }; route_next(store, &walk);) {
		if (walk.route.length <= direct_bits)
			continue;
		b->keys[walk.route.length]++;
		b->total_keys++;
	}
}

static int make_plan(struct blooming *b, const struct blooming *old,
		     const struct resetup *why, struct plan *plan)
{
	const struct engine_env *env = b->blocks.state.env;
	struct blooming_layout *layout = &plan->layout;
	size_t routes = MIN(MAX(env->store.routes, 1), 1U << DIRECT_BITS);
	uint64_t words = sizeof(*layout) / sizeof(uint32_t);

	layout->direct_bits =
		MIN(floor_log2(routes * DIRECT_ENTRIES_A_ROUTE), DIRECT_BITS);
	layout->direct_at = words;
	b->direct_entries = (size_t)1 << layout->direct_bits;
	words += b->direct_entries;
	count_routes(b, &env->store, layout->direct_bits);
	for (unsigned int length = layout->direct_bits + 1;
	     length <= plan->width; length++) {
		uint64_t room = room_for_keys(b->keys[length], b->total_keys,
					      old ? old->room[length] : 0, why);
		uint64_t sections = DIV_UP(room * env->params[BLOOMING_BINS],
					   PERCENT * SECTION_BINS);

		if (words + sections > MAX_SECTIONS)
			return -ENOSPC;
		layout->trees[length] =
			(struct blooming_tree){ sections, words };
		packed_set(layout->occupied, length - 1, 0,
			   b->keys[length] > 0);
		words += sections;
		b->room[length] = room;
		b->total_room += room;
		plan->sections += sections;
		plan->record_words +=
			(size_t)b->keys[length] * record_words(length);
	}
	layout->blocks_at = words;
	return plan->record_words > UINT32_MAX ? -ENOSPC : 0;
}

/* The sections of all trees are numbered in the order of their links. */
static uint32_t first_link(const struct blooming_layout *layout)
{
	return layout->trees[layout->direct_bits + 1].links_at;
}

static uint32_t *end_of(const struct plan *plan, const struct route *route)
{
	const struct blooming_layout *layout = &plan->layout;
	struct position position =
		position_of_prefix(layout, route->prefix, route->length);

	return &plan->ends[layout->trees[route->length].links_at -
			   first_link(layout) + position.section];
}

/* Sorts the routes' records by section, with a counting sort. */
static void sort_records(const struct store *store, struct plan *plan)
{
	unsigned int direct_bits = plan->layout.direct_bits;
	uint32_t start = 0;

	memset(plan->ends, 0, plan->sections * sizeof(*plan->ends));
	for (struct route_walk walk = { 0 }; route_next(store, &walk);)
		if (walk.route.length > direct_bits)
			*end_of(plan, &walk.route) +=
				record_words(walk.route.length);
	for (size_t i = 0; i < plan->sections; i++) {
		uint32_t words = plan->ends[i];

		plan->ends[i] = start;
		start += words;
	}
	for (struct route_walk walk = { 0 }; route_next(store, &walk);) {
		const struct route *route = &walk.route;
		uint32_t *end;

		if (route->length <= direct_bits)
			continue;
		end = end_of(plan, route);
		plan->records[*end] = route->value;
		stored_write(&plan->records[*end + 1], route->prefix,
			     route->length);
		*end += record_words(route->length);
	}
}

static enum section_fault build_section(const struct blooming *b,
					const struct plan *plan,
					unsigned int length, uint32_t link,
					struct section_image *image)
{
	size_t number = link - first_link(&plan->layout);
	uint32_t start = number ? plan->ends[number - 1] : 0;
	uint32_t count = (plan->ends[number] - start) / record_words(length);
	struct section_member members[MAX_SECTION_KEYS];

	if (count > MAX_SECTION_KEYS)
		return SECTION_CROWDED;
	blooming_members(&plan->layout, plan->records + start, count, length,
			 members);
	return section_build(members, count, length, b->hash_bits, image);
}

/* Without a region yet, this only tries the matrix and measures the blocks. */
static enum section_fault build_sections(struct blooming *b, struct plan *plan)
{
	const struct blooming_layout *layout = &plan->layout;
	unsigned int length = layout->direct_bits + 1;

	plan->block_words = 0;
	for (uint32_t link = first_link(layout); link < layout->blocks_at;
	     link++) {
		const struct blooming_tree *tree = &layout->trees[length];
		struct section_image image;
		enum section_fault fault;

		length += link == tree->links_at + tree->sections;
		fault = build_section(b, plan, length, link, &image);
		if (fault)
			return fault;
		plan->block_words += block_room(image.size);
		if (!b->layout || !image.size)
			continue;
		blocks_region(&b->blocks)[link] =
			blocks_add(&b->blocks, image.words, image.size);
		b->section_words += image.on_chip_words;
	}
	return SECTION_BUILT;
}

static int find_matrix(struct blooming *b, struct plan *plan)
{
	struct engine_env *env = b->blocks.state.env;

	for (unsigned int tried = 0; tried < MAX_MATRICES; tried++) {
		enum section_fault fault;

		h3_draw(&plan->layout.matrix, &env->random);
		sort_records(&env->store, plan);
		fault = build_sections(b, plan);
		if (!fault)
			return 0;
		if (fault == SECTION_OUT_OF_BITS)
			b->hash_bits = MIN(b->hash_bits + 1, MAX_HASH_BITS);
	}
	return -ENOSPC;
}

static void fill_direct(struct blooming *b, const struct store *store)
{
	static const struct route none = { .value = HASHFIB_NO_ROUTE };

	blooming_cover(b, &none, &none);
	for (struct route_walk walk = { 0 }; route_next(store, &walk);)
		if (walk.route.length <= b->layout->direct_bits)
			blooming_cover(b, &walk.route, &walk.route);
}

static int build(struct blooming *b, struct plan *plan,
		 const struct resetup *why)
{
	struct engine_env *env = b->blocks.state.env;
	int error;

	plan->bytes = (plan->record_words + plan->sections) * sizeof(uint32_t);
	plan->records = memory_get(&env->memory, plan->bytes);
	b->direct_lengths = memory_get(&env->memory, b->direct_entries);
	if (!plan->records || !b->direct_lengths)
		return -ENOMEM;
	plan->ends = plan->records + plan->record_words;
	error = find_matrix(b, plan);
	if (!error)
		error = blocks_start(&b->blocks, plan->layout.blocks_at,
				     plan->block_words, why);
	if (error)
		return error;
	b->layout = (struct blooming_layout *)blocks_region(&b->blocks);
	*b->layout = plan->layout;
	build_sections(b, plan);
	fill_direct(b, &env->store);
	return 0;
}

/*
 * A table that needs new matrices too often gets more hash bits.  That bounds
 * the time spent on re-setups, whatever the routes are.
 */
static unsigned int first_hash_bits(const struct engine_env *env,
				    const struct blooming *old,
				    const struct resetup *why)
{
	if (!old || why->cause == FIGURE_MANUAL)
		return env->params[BLOOMING_HASH_BITS];
	if (why->cause == FIGURE_FORCED &&
	    old->keys_inserted < old->total_keys / TOO_SOON)
		return MIN(old->hash_bits + 1, MAX_HASH_BITS);
	return old->hash_bits;
}

void blooming_destroy(struct engine_state *state)
{
	struct blooming *b = (struct blooming *)state;
	struct memory *memory = &state->env->memory;

	memory_put(memory, b->direct_lengths, b->direct_entries);
	memory_put(memory, b, sizeof(*b));
}

int blooming_setup(struct engine_env *env, const struct engine_state *old,
		   const struct resetup *why, struct engine_state **state)
{
	const struct blooming *before = (const struct blooming *)old;
	struct blooming *b = memory_get(&env->memory, sizeof(*b));
	struct plan plan = { .width = env->store.family->width };
	int error;

	if (!b)
		return -ENOMEM;
	b->blocks.state.env = env;
	b->hash_bits = first_hash_bits(env, before, why);
	error = make_plan(b, before, why, &plan);
	if (!error)
		error = build(b, &plan, why);
	memory_put(&env->memory, plan.records, plan.bytes);
	if (error) {
		blooming_destroy(&b->blocks.state);
		return error;
	}
	*state = &b->blocks.state;
	return 0;
}
