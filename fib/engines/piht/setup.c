/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sizes PIHT's region, and fills it from the route store. */
#include <errno.h>

#include "fib/engines/piht/lulea.h"
#include "fib/engines/piht/piht.h"

/* A segment has 1/ln 2 bits for each key, so that half of its bits get set. */
#define SEGMENT_BITS_PERCENT 144
/* The number of bitmaps in struct hle_writer. */
#define WRITER_BITMAPS 3
/* Tree 0 is the young one until an HLE first rotates. */
#define FIRST_OLD_TREE 1

/* The layout, before there is a region to hold it. */
struct plan {
	struct piht_layout layout;
	uint64_t words;
	uint64_t node_words;
	uint64_t keys[MAX_LEVELS];
	uint64_t total_keys;
};

static void count_keys(const struct store *store, struct plan *plan)
{
	struct store_walk walk = { 0 };
	uint32_t image[MAX_NODE_ROOM];
	const struct cell *cell;

	while ((cell = store_next(store, &walk))) {
		unsigned int size = lulea_encode(store->family, cell, image);

		plan->keys[cell->level / store->family->stride] += size > 0;
		plan->total_keys += size > 0;
		plan->node_words += block_room(size);
	}
}

/*
 * Adds bits to the region, and returns their offset in words.  An offset that
 * overflows is never used, since blocks_start() refuses such a size.
 */
static uint32_t reserve(uint64_t *words, uint64_t bits)
{
	uint64_t at = *words;

	*words += DIV_UP(bits, WORD_BITS);
	return (uint32_t)at;
}

/* Lays out the layers of a tree, and returns its size in words. */
static uint64_t plan_tree(struct piht_layout *layout, struct hle *hle)
{
	uint64_t words = valid_words(hle);

	for (uint64_t span = 1; span < hle->addresses;
	     span *= layout->branches) {
		uint64_t filters = DIV_UP(hle->addresses, span);
		uint64_t bits = DIV_UP(span * SEGMENT_BITS_PERCENT, PERCENT);

		/* Only the root may have fewer children than the others. */
		if (filters > layout->branches)
			filters = ROUND_UP(filters, layout->branches);
		hle->root_branches = filters;
		layout->segment_bits[hle->layers] = bits;
		hle->layer_at[hle->layers++] =
			reserve(&words, filters * layout->segments * bits);
	}
	/* field_get() reads a word past a field. */
	return words + 1;
}

static void plan_hle(struct plan *plan, struct hle *hle, unsigned int level)
{
	uint64_t addresses = hle->addresses;
	uint64_t tree_words = plan_tree(&plan->layout, hle);

	hle->tree_words = (uint32_t)tree_words;
	for (unsigned int tree = 0; tree < PIHT_TREES; tree++)
		hle->tree_at[tree] =
			reserve(&plan->words, tree_words * WORD_BITS);
	hle->fingerprints_at =
		reserve(&plan->words,
			addresses * plan->layout.fingerprint_bits + WORD_BITS);
	hle->entries_at =
		reserve(&plan->words,
			addresses * (1 + stored_words(level)) * WORD_BITS);
}

static int make_plan(struct engine_env *env, const struct piht *old,
		     const struct resetup *why, struct plan *plan)
{
	const struct family *family = env->store.family;
	uint32_t branches = env->params[PIHT_BRANCHES];

	plan->layout.branches = branches;
	/*
	 * The paper's w + log b - 1 keeps false children as rare as at b = 2.
	 */
	plan->layout.segments =
		env->params[PIHT_PRECISION] + floor_log2(branches - 1);
	plan->layout.fingerprint_bits = env->params[PIHT_FINGERPRINT_BITS];
	plan->layout.seed = random_next(&env->random);
	plan->words = sizeof(plan->layout) / sizeof(uint32_t);
	count_keys(&env->store, plan);
	for (unsigned int i = 0; i < hle_count(family); i++) {
		uint64_t room = room_for_keys(
			plan->keys[i], plan->total_keys,
			old ? old->layout->hles[i].addresses : 0, why);

		if (room > PIHT_MAX_ADDRESSES)
			return -ENOSPC;
		plan->layout.hles[i].addresses = (uint32_t)room;
		plan_hle(plan, &plan->layout.hles[i], i * family->stride);
	}
	plan->layout.nodes_at = (uint32_t)plan->words;
	return 0;
}

/* Queues every address as free.  Returns the first word that it left unused. */
static uint32_t *init_writer(struct hle_writer *writer, const struct hle *hle,
			     uint32_t *words)
{
	size_t bitmap = valid_words(hle);

	writer->queue = words;
	writer->queued = writer->queue + hle->addresses;
	writer->vacant = writer->queued + bitmap;
	writer->in_young_tree = writer->vacant + bitmap;
	for (; writer->length < hle->addresses; writer->length++)
		writer->queue[writer->length] = writer->length;
	memset(writer->queued, UINT8_MAX, bitmap * sizeof(*words));
	memset(writer->vacant, UINT8_MAX, bitmap * sizeof(*words));
	return writer->in_young_tree + bitmap;
}

static int init_writers(struct piht *piht, const struct hle *hles)
{
	uint32_t *words;

	for (unsigned int i = 0; i < hle_count(piht->family); i++)
		piht->writer_bytes += (hles[i].addresses +
				       WRITER_BITMAPS * valid_words(&hles[i])) *
				      sizeof(*words);
	words = memory_get(&piht->blocks.state.env->memory, piht->writer_bytes);
	if (!words)
		return -ENOMEM;
	piht->writer_words = words;
	for (unsigned int i = 0; i < hle_count(piht->family); i++)
		words = init_writer(&piht->writers[i], &hles[i], words);
	return 0;
}

/* The keys go into the old trees, where a deletion frees an address at once. */
static void fill(struct piht *piht, const struct store *store)
{
	struct store_walk walk = { 0 };
	uint32_t image[MAX_NODE_ROOM];
	const struct cell *cell;

	while ((cell = store_next(store, &walk))) {
		unsigned int size = lulea_encode(piht->family, cell, image);
		struct piht_key key =
			piht_key_of(piht->layout, cell->key, cell->level);

		if (size)
			piht_add_key(piht, &key,
				     blocks_add(&piht->blocks, image, size),
				     FIRST_OLD_TREE);
	}
}

void piht_destroy(struct engine_state *state)
{
	struct piht *piht = (struct piht *)state;
	struct memory *memory = &state->env->memory;

	memory_put(memory, piht->writer_words, piht->writer_bytes);
	memory_put(memory, piht, sizeof(*piht));
}

int piht_setup(struct engine_env *env, const struct engine_state *old,
	       const struct resetup *why, struct engine_state **state)
{
	struct plan plan = { 0 };
	int error = make_plan(env, (const struct piht *)old, why, &plan);
	struct piht *piht;

	if (error)
		return error;
	piht = memory_get(&env->memory, sizeof(*piht));
	if (!piht)
		return -ENOMEM;
	piht->blocks.state.env = env;
	piht->family = env->store.family;
	error = blocks_start(&piht->blocks, plan.words, plan.node_words, why);
	if (!error)
		error = init_writers(piht, plan.layout.hles);
	if (error) {
		region_free(&env->memory, piht->blocks.state.region);
		piht_destroy(&piht->blocks.state);
		return error;
	}
	piht->layout = (struct piht_layout *)blocks_region(&piht->blocks);
	*piht->layout = plan.layout;
	fill(piht, &env->store);
	*state = &piht->blocks.state;
	return 0;
}
