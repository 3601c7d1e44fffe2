/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An HLE's trees of segmented Bloom filters, and the query through them.
 *
 * The filters of a node share their hash functions, so they are interleaved:
 * a position in a segment is a field with a bit for each child.  The AND of a
 * key's fields, one from each segment, is the set of positive children.
 */
#ifndef HASHFIB_PIHT_TREE_H
#define HASHFIB_PIHT_TREE_H

#include "fib/engines/piht/piht.h"

/* The indexes of a query's counts in batch_counts.own. */
enum {
	COUNT_NODES_PROBED,
	COUNT_FALSE_PATHS
};

/* Reads a field of 1 to 32 bits.  The word after the last must be readable. */
hot_inline uint32_t field_get(const uint32_t *words, uint64_t index,
			      unsigned int width)
{
	uint64_t bit = index * width;
	const uint32_t *word = &words[bit / WORD_BITS];
	uint64_t pair = (uint64_t)shared_load(&word[1]) << WORD_BITS |
			shared_load(&word[0]);

	return (pair >> (bit % WORD_BITS)) & ((UINT64_C(1) << width) - 1);
}

hot_inline unsigned int layer_branches(const struct piht_layout *layout,
				       const struct hle *hle,
				       unsigned int height)
{
	return height + 1 == hle->layers ? hle->root_branches
					 : layout->branches;
}

/* Iterates over a key's fields in one node, one field for each segment. */
struct fields {
	uint64_t hash;
	uint64_t segment_start;
	uint32_t segment_size;
};

hot_inline struct fields fields_of(const struct piht_layout *layout,
				   const struct piht_key *key,
				   unsigned int height, uint32_t node)
{
	uint32_t size = layout->segment_bits[height];

	return (struct fields){ mix64(key->hash + height),
				(uint64_t)node * layout->segments * size,
				size };
}

hot_inline uint64_t fields_next(struct fields *fields)
{
	uint64_t position =
		(fields->hash >> WORD_BITS) * fields->segment_size >> WORD_BITS;
	uint64_t index = fields->segment_start + position;

	/* Knuth's MMIX generator, whose top bits are the good ones. */
	fields->hash = fields->hash * UINT64_C(6364136223846793005) +
		       UINT64_C(1442695040888963407);
	fields->segment_start += fields->segment_size;
	return index;
}

hot_inline uint32_t positive_children(const struct piht_layout *layout,
				      const struct hle *hle,
				      const uint32_t *tree,
				      const struct piht_key *key,
				      unsigned int height, uint32_t node)
{
	struct fields fields = fields_of(layout, key, height, node);
	unsigned int width = layer_branches(layout, hle, height);
	const uint32_t *layer = tree + hle->layer_at[height];
	unsigned int segments = layout->segments;
	uint32_t children = UINT32_MAX;

	for (unsigned int i = 0; i < segments; i++)
		children &= field_get(layer, fields_next(&fields), width);
	return children;
}

hot_inline uint32_t fingerprint_of(const struct piht_layout *layout,
				   const struct piht_key *key)
{
	return key->hash >> (64 - layout->fingerprint_bits);
}

/* The valid bit and the fingerprint stop most false paths early. */
hot_inline bool holds_key(const struct piht_layout *layout,
			  const struct hle *hle, const uint32_t *valid,
			  const struct piht_key *key, uint32_t address,
			  struct batch_counts *counts)
{
	const uint32_t *region = (const uint32_t *)layout;

	if (!packed_get(valid, address, 0) ||
	    field_get(region + hle->fingerprints_at, address,
		      layout->fingerprint_bits) != fingerprint_of(layout, key))
		return false;
	counts->fetches++;
	return stored_matches(region + hle_entry_at(hle, key->level, address) +
				      1,
			      key->bits, key->level);
}

/*
 * Returns the key's address if the tree leads to it and its bit in `valid` is
 * set, or else NO_ADDRESS.  No bit is ever set for a child that does not exist,
 * so even a query that an update overtakes stays inside the tree.
 */
hot_inline uint32_t tree_query(const struct piht_layout *layout,
			       const struct hle *hle, const uint32_t *tree,
			       const uint32_t *valid,
			       const struct piht_key *key,
			       struct batch_counts *counts)
{
	struct {
		uint32_t node;
		uint32_t children; /* the positive ones not yet followed */
	} path[PIHT_MAX_LAYERS + 1];
	unsigned int height = hle->layers;
	uint32_t found = NO_ADDRESS;

	/* Start at an imaginary node whose only child is the root. */
	path[height].node = 0;
	path[height].children = 1;
	while (height <= hle->layers) {
		uint32_t children = path[height].children;
		uint32_t child;

		if (!children) {
			height++;
			continue;
		}
		child = path[height].node * layout->branches +
			__builtin_ctz(children);
		path[height].children &= children - 1;
		if (height) {
			path[--height].node = child;
			path[height].children = positive_children(
				layout, hle, tree, key, height, child);
			counts->own[COUNT_NODES_PROBED]++;
		} else if (holds_key(layout, hle, valid, key, child, counts)) {
			found = child;
		} else {
			counts->own[COUNT_FALSE_PATHS]++;
		}
	}
	return found;
}

/* Queries those of the HLE's trees that have a valid key. */
hot_inline uint32_t hle_query(const struct piht_layout *layout,
			      unsigned int index, const struct piht_key *key,
			      struct batch_counts *counts)
{
	const struct hle *hle = &layout->hles[index];
	uint32_t occupied = shared_load(&layout->occupied);
	uint32_t found = NO_ADDRESS;

	for (unsigned int tree = 0; tree < PIHT_TREES; tree++) {
		const uint32_t *words =
			(const uint32_t *)layout + hle->tree_at[tree];
		uint32_t address;

		if (!(occupied & occupied_bit(index, tree)))
			continue;
		address = tree_query(layout, hle, words, words, key, counts);
		found = MIN(found, address);
	}
	return found;
}

#endif
