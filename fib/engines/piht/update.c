/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PIHT's inserts and deletes, and the rotation of its two trees. */
#include "fib/engines/piht/lulea.h"
#include "fib/engines/piht/tree.h"

/*
 * A rotation passes over all of an HLE's keys, so it must make at least 1/32 of
 * the addresses usable.  If fewer are free, the table grows instead.
 */
#define MIN_FREE_SHARE 32

static uint32_t *tree_words(const struct piht *piht, unsigned int index,
			    unsigned int tree)
{
	return blocks_region(&piht->blocks) +
	       piht->layout->hles[index].tree_at[tree];
}

static uint32_t *entry_of(const struct piht *piht, unsigned int level,
			  uint32_t address)
{
	const struct hle *hle =
		&piht->layout->hles[level / piht->family->stride];

	return blocks_region(&piht->blocks) + hle_entry_at(hle, level, address);
}

/* This takes two stores, so call it only while the address is not valid. */
static void field_set(uint32_t *words, uint64_t index, unsigned int width,
		      uint32_t value)
{
	uint64_t bit = index * width;
	uint32_t *word = &words[bit / WORD_BITS];
	uint64_t change = (uint64_t)(field_get(words, index, width) ^ value)
			  << (bit % WORD_BITS);

	shared_store(&word[0], word[0] ^ (uint32_t)change);
	shared_store(&word[1], word[1] ^ (uint32_t)(change >> WORD_BITS));
}

static void set_valid(struct piht *piht, unsigned int index, unsigned int tree,
		      uint32_t address, bool valid)
{
	uint32_t *count = &piht->writers[index].valid[tree];
	uint32_t bit = occupied_bit(index, tree);
	uint32_t others = piht->layout->occupied & ~bit;

	packed_set(tree_words(piht, index, tree), address, 0, valid);
	packed_set(piht->writers[index].vacant, address, 0, !valid);
	*count += valid ? 1 : -1;
	shared_store(&piht->layout->occupied, others | (*count ? bit : 0));
}

/* Puts the key into a filter of each layer; returns the words written. */
static size_t encode(struct piht *piht, const struct piht_key *key,
		     uint32_t address, unsigned int tree)
{
	const struct piht_layout *layout = piht->layout;
	unsigned int index = key->level / piht->family->stride;
	const struct hle *hle = &layout->hles[index];
	uint32_t child = address;

	for (unsigned int height = 0; height < hle->layers; height++) {
		uint32_t *layer =
			tree_words(piht, index, tree) + hle->layer_at[height];
		uint32_t node = child / layout->branches;
		uint32_t digit = child % layout->branches;
		struct fields fields = fields_of(layout, key, height, node);
		unsigned int width = layer_branches(layout, hle, height);

		for (unsigned int i = 0; i < layout->segments; i++)
			packed_set(layer, fields_next(&fields) * width + digit,
				   0, 1);
		child = node;
	}
	set_valid(piht, index, tree, address, true);
	return (size_t)hle->layers * layout->segments + 1;
}

static uint32_t dequeue(struct hle_writer *writer, const struct hle *hle)
{
	uint32_t address = writer->queue[writer->head];

	writer->head = (writer->head + 1) % hle->addresses;
	writer->length--;
	packed_set(writer->queued, address, 0, 0);
	return address;
}

static void enqueue(struct hle_writer *writer, const struct hle *hle,
		    uint32_t address)
{
	if (packed_get(writer->queued, address, 0))
		return;
	writer->queue[(writer->head + writer->length++) % hle->addresses] =
		address;
	packed_set(writer->queued, address, 0, 1);
}

/*
 * Brings a vacant address to the head of the queue.  Returns false if there is
 * none, or if it has already been in the young tree.
 */
static bool has_fresh_address(struct hle_writer *writer, const struct hle *hle)
{
	while (writer->length &&
	       !packed_get(writer->vacant, writer->queue[writer->head], 0))
		dequeue(writer, hle);
	return writer->length && !packed_get(writer->in_young_tree,
					     writer->queue[writer->head], 0);
}

size_t piht_add_key(struct piht *piht, const struct piht_key *key,
		    uint32_t node, unsigned int tree)
{
	unsigned int index = key->level / piht->family->stride;
	const struct hle *hle = &piht->layout->hles[index];
	struct hle_writer *writer = &piht->writers[index];
	uint32_t address = dequeue(writer, hle);
	uint32_t *entry = entry_of(piht, key->level, address);

	packed_set(writer->in_young_tree, address, 0, tree == writer->young);
	shared_store(entry, node);
	stored_write(entry + 1, key->bits, key->level);
	field_set(blocks_region(&piht->blocks) + hle->fingerprints_at, address,
		  piht->layout->fingerprint_bits,
		  fingerprint_of(piht->layout, key));
	/* The link and the fingerprint count as a word each. */
	return encode(piht, key, address, tree) + stored_words(key->level) + 2;
}

/*
 * Empties the old tree, which then becomes the young one.  Its valid keys are
 * first carried into the other tree, which cannot have used their addresses.
 */
static void rotate(struct piht *piht, unsigned int level)
{
	unsigned int index = level / piht->family->stride;
	const struct hle *hle = &piht->layout->hles[index];
	struct hle_writer *writer = &piht->writers[index];
	unsigned int old = !writer->young;
	uint32_t *words = tree_words(piht, index, old);
	size_t written = hle->tree_words;

	for (uint32_t address = 0; address < hle->addresses; address++) {
		struct piht_key key;

		if (!packed_get(words, address, 0))
			continue;
		key = piht_key_of(
			piht->layout,
			stored_read(entry_of(piht, level, address) + 1, level),
			level);
		written += encode(piht, &key, address, writer->young);
	}
	region_advance(&piht->layout->header);
	shared_store(&piht->layout->occupied,
		     piht->layout->occupied & ~occupied_bit(index, old));
	for (size_t i = 0; i < hle->tree_words; i++)
		shared_store(&words[i], 0);
	memset(writer->in_young_tree, 0,
	       valid_words(hle) * sizeof(*writer->in_young_tree));
	piht->blocks.state.env->counters[FIGURE_KEYS_CARRIED] +=
		writer->valid[old];
	blocks_note_written(&piht->blocks, written);
	writer->valid[old] = 0;
	writer->young = old;
}

/* Gives a returning key its old address, if a tree still leads to it. */
static bool take_back(struct piht *piht, const struct piht_key *key,
		      uint32_t node)
{
	unsigned int index = key->level / piht->family->stride;
	struct batch_counts unused = { 0 };

	for (unsigned int tree = 0; tree < PIHT_TREES; tree++) {
		uint32_t address =
			tree_query(piht->layout, &piht->layout->hles[index],
				   tree_words(piht, index, tree),
				   piht->writers[index].vacant, key, &unused);

		if (address == NO_ADDRESS)
			continue;
		shared_store(entry_of(piht, key->level, address), node);
		set_valid(piht, index, tree, address, true);
		blocks_note_written(&piht->blocks, 2);
		return true;
	}
	return false;
}

/* Returns FIGURE_BY_RESETUP, and changes nothing, if the HLE has to grow. */
static enum figure place_key(struct piht *piht, const struct piht_key *key,
			     uint32_t node)
{
	unsigned int index = key->level / piht->family->stride;
	const struct hle *hle = &piht->layout->hles[index];
	struct hle_writer *writer = &piht->writers[index];
	enum figure step = FIGURE_INSERTED;

	if (take_back(piht, key, node))
		return step;
	if (!has_fresh_address(writer, hle)) {
		if (hle->addresses - hle_keys(writer) <=
		    hle->addresses / MIN_FREE_SHARE)
			return FIGURE_BY_RESETUP;
		rotate(piht, key->level);
		step = FIGURE_ROTATED;
	}
	blocks_note_written(&piht->blocks,
			    piht_add_key(piht, key, node, writer->young));
	return step;
}

static enum figure insert_key(struct piht *piht, const struct piht_key *key,
			      const uint32_t *image, unsigned int size,
			      const struct resetup **why)
{
	uint32_t node = blocks_add(&piht->blocks, image, size);
	enum figure step;

	if (node == NO_NODE) {
		*why = &blocks_full;
		return FIGURE_BY_RESETUP;
	}
	step = place_key(piht, key, node);
	if (step == FIGURE_BY_RESETUP) {
		blocks_drop(&piht->blocks, node, size);
		*why = &length_full;
	} else {
		blocks_note_written(&piht->blocks, size);
	}
	return step;
}

static void delete_key(struct piht *piht, unsigned int level, uint32_t address)
{
	unsigned int index = level / piht->family->stride;
	unsigned int tree = packed_get(tree_words(piht, index, 1), address, 0);
	uint32_t node = *entry_of(piht, level, address);

	set_valid(piht, index, tree, address, false);
	blocks_note_written(&piht->blocks, 1);
	enqueue(&piht->writers[index], &piht->layout->hles[index], address);
	blocks_drop(&piht->blocks, node,
		    lulea_size(piht->family,
			       arena_node(&piht->blocks.arena, node)));
}

/*
 * If the bitmap stays the same, the node changes in place: a lookup reads only
 * one of the words that change.  Returns false if a new node finds no room.
 */
static bool change_node(struct piht *piht, uint32_t *link,
			const uint32_t *image, unsigned int size)
{
	uint32_t *node = arena_node(&piht->blocks.arena, *link);
	unsigned int bitmap = lulea_bitmap_words(piht->family);

	if (memcmp(node, image, bitmap * sizeof(*node)) != 0)
		return blocks_replace(&piht->blocks, link,
				      lulea_size(piht->family, node), image,
				      size);
	for (unsigned int i = bitmap; i < size; i++) {
		if (node[i] == image[i])
			continue;
		shared_store(&node[i], image[i]);
		blocks_note_written(&piht->blocks, 1);
	}
	return true;
}

enum figure piht_update(struct engine_state *state, const struct route *route,
			const struct resetup **why)
{
	struct piht *piht = (struct piht *)state;
	unsigned int level = family_level(piht->family, route->length);
	struct piht_key key = piht_key_of(piht->layout, route->prefix, level);
	struct batch_counts unused = { 0 };
	uint32_t address = hle_query(piht->layout, level / piht->family->stride,
				     &key, &unused);
	uint32_t image[MAX_NODE_ROOM];
	unsigned int size = lulea_encode(
		piht->family,
		store_cell(&state->env->store, route->prefix, level), image);

	region_advance(&piht->layout->header);
	if (address == NO_ADDRESS)
		return insert_key(piht, &key, image, size, why);
	if (!size) {
		delete_key(piht, level, address);
	} else if (!change_node(piht, entry_of(piht, level, address), image,
				size)) {
		*why = &blocks_full;
		return FIGURE_BY_RESETUP;
	}
	return FIGURE_IN_PLACE;
}
