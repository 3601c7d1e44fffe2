/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The pipelined indexing hash tree (PIHT): H. Yu, R. Mahapatra and L. Bhuyan,
 * "A Hash-based Scalable IP Lookup using Bloom and Fingerprint Filters".
 *
 * Prefixes collapse into the keys of family.h, and each level has a hash lookup
 * engine (HLE).  A key has an address, which is its index in the HLE's
 * fingerprint and key tables.  The address's digits in base b are a path
 * through a tree without pointers.  A node has a Bloom filter for each child,
 * which holds the keys beneath that child.  A query follows every positive
 * child down to the addresses.
 *
 * A key cannot be removed from a Bloom filter, so there are two trees, each
 * with a valid bit for every address.  A key is valid in just one.  New keys go
 * into the young tree, and no address goes into a tree twice, so no filter ever
 * holds more keys than it was made for.  When the addresses run out, a rotation
 * empties the old tree and makes it the young one.  A key that returns takes
 * its address back if it can.  Otherwise each route flap would leave one more
 * path for its queries to follow.
 */
#ifndef HASHFIB_PIHT_PIHT_H
#define HASHFIB_PIHT_PIHT_H

#include "fib/engines/common/blocks.h"

enum {
	PIHT_BRANCHES,
	PIHT_PRECISION,
	PIHT_FINGERPRINT_BITS,
	PIHT_PARAM_COUNT
};

#define PIHT_TREES 2
/* Enough for a binary tree over the most addresses that an HLE may have. */
#define PIHT_MAX_LAYERS 30
#define PIHT_MAX_ADDRESSES (1U << PIHT_MAX_LAYERS)
#define NO_ADDRESS UINT32_MAX

/*
 * The layout of one HLE, with offsets in words.  Layers are numbered by their
 * height.  At height 0, a filter holds the key of one address.
 */
struct hle {
	uint32_t addresses;
	uint32_t layers;
	uint32_t root_branches;
	/* A tree is its valid bits, then its layers. */
	uint32_t tree_at[PIHT_TREES];
	uint32_t tree_words;
	uint32_t layer_at[PIHT_MAX_LAYERS];
	uint32_t fingerprints_at;
	/* An entry is the link to the key's Lulea node, then the key. */
	uint32_t entries_at;
};

struct piht_layout {
	struct region_header header;
	/* A bit for each tree of each HLE, set if that tree has a valid key. */
	uint32_t occupied;
	uint32_t branches;
	/* A filter has this many segments, and a key sets one bit in each. */
	uint32_t segments;
	uint32_t fingerprint_bits;
	uint32_t nodes_at;
	uint32_t segment_bits[PIHT_MAX_LAYERS];
	uint64_t seed;
	struct hle hles[MAX_LEVELS];
};

/* The writer's side of an HLE. */
struct hle_writer {
	uint32_t valid[PIHT_TREES];
	unsigned int young;
	/* The free-address queue, a ring.  Keys may have taken some back. */
	uint32_t *queue;
	uint32_t head;
	uint32_t length;
	/* These are bitmaps, with a bit for each address. */
	uint32_t *queued;
	uint32_t *vacant;
	uint32_t *in_young_tree;
};

struct piht {
	struct blocks blocks;
	const struct family *family;
	struct piht_layout *layout;
	struct hle_writer writers[MAX_LEVELS];
	uint32_t *writer_words;
	size_t writer_bytes;
};

static inline unsigned int hle_count(const struct family *family)
{
	return family->width / family->stride;
}

static inline uint32_t hle_keys(const struct hle_writer *writer)
{
	return writer->valid[0] + writer->valid[1];
}

static inline uint32_t occupied_bit(unsigned int hle, unsigned int tree)
{
	return 1U << (hle * PIHT_TREES + tree);
}

static inline size_t hle_entry_at(const struct hle *hle, unsigned int level,
				  uint32_t address)
{
	return hle->entries_at + (size_t)address * (1 + stored_words(level));
}

static inline size_t valid_words(const struct hle *hle)
{
	return packed_words(hle->addresses, 0);
}

/* A key, its level, and the hash from which all its bits are drawn. */
struct piht_key {
	struct address bits;
	unsigned int level;
	uint64_t hash;
};

hot_inline struct piht_key piht_key_of(const struct piht_layout *layout,
				       struct address address,
				       unsigned int level)
{
	struct address bits = address_mask(address, level);

	return (struct piht_key){ bits, level,
				  address_hash(bits, level, layout->seed) };
}

int piht_setup(struct engine_env *env, const struct engine_state *old,
	       const struct resetup *why, struct engine_state **state);
void piht_destroy(struct engine_state *state);
enum figure piht_update(struct engine_state *state, const struct route *route,
			const struct resetup **why);

/*
 * Gives the key the next free address, makes it valid in `tree`, and returns
 * the words written.
 */
size_t piht_add_key(struct piht *piht, const struct piht_key *key,
		    uint32_t node, unsigned int tree);

#endif
