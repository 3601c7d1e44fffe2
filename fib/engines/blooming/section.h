/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A section of a Blooming Tree is a minimal perfect hash of the prefixes that
 * fall into SECTION_BINS bins.  Its block holds three parts, in this order.
 *
 * First come two words with layer 0, the Huffman-coded counters.  From the low
 * end, each bin has a 1 for each of its prefixes and then a 0.  The top bits
 * count the words of the other layers.
 *
 * Those layers follow, as nodes of two bits.  Each bin that is not empty has a
 * node in layer 1.  A node's bits tell which values of the next hash bit its
 * prefixes have, and each 1 has a node in the next layer, in order.  A node
 * over one prefix is 00, the paper's zero-block, and ends its branch.
 *
 * Last comes a record for each prefix, in the order of the leaves: the value,
 * and then the prefix.  The paper keeps these off the chip.
 */
#ifndef HASHFIB_BLOOMING_SECTION_H
#define HASHFIB_BLOOMING_SECTION_H

#include "fib/engines/common/blocks.h"

#define SECTION_BINS 16
#define HEAD_WORDS 2
#define COUNTER_BITS 60
#define MAX_TREE_WORDS 15
/* At a mean of one prefix in a bin, one section in 10^9 would have more. */
#define MAX_SECTION_KEYS (COUNTER_BITS - SECTION_BINS)
#define NODE_LOG 1
#define NODE_BITS 2
#define MAX_NODES (MAX_TREE_WORDS * WORD_BITS / NODE_BITS)
#define MAX_HASH_BITS 32
#define NO_RANK UINT32_MAX

_Static_assert(HEAD_WORDS + MAX_TREE_WORDS +
			       MAX_SECTION_KEYS * (1 + MAX_KEY_WORDS) <=
		       MAX_NODE_ROOM,
	       "the arena must take the largest section");

/* The place in a tree that a prefix's hash selects. */
struct position {
	uint32_t section;
	uint32_t bin;
	uint32_t path; /* a bit for each layer, from the top */
};

struct section_head {
	uint64_t counters;
	unsigned int tree_words;
};

hot_inline struct section_head section_head(const uint32_t *block)
{
	uint64_t head = (uint64_t)shared_load(&block[1]) << WORD_BITS |
			shared_load(&block[0]);

	return (struct section_head){
		head & ((UINT64_C(1) << COUNTER_BITS) - 1), head >> COUNTER_BITS
	};
}

static inline unsigned int section_keys(struct section_head head)
{
	return __builtin_popcountll(head.counters);
}

static inline unsigned int record_words(unsigned int length)
{
	return 1 + stored_words(length);
}

/* Returns a record's offset.  A rank past the last gives the block's size. */
static inline unsigned int record_at(struct section_head head,
				     unsigned int length, unsigned int rank)
{
	return HEAD_WORDS + head.tree_words + rank * record_words(length);
}

/*
 * Follows `path` down the tree of the bin whose counter is at `bit`.  Returns
 * how many of the bin's leaves come before the one reached, or NO_RANK.
 */
uint32_t section_descend(const uint32_t *block, struct section_head head,
			 unsigned int bit, uint32_t path);

/*
 * Returns the rank of the only record that can be the prefix's, or NO_RANK.  A
 * rank is below MAX_SECTION_KEYS even if the block has been reused meanwhile.
 */
hot_inline uint32_t section_rank(const uint32_t *block,
				 struct section_head head,
				 struct position position)
{
	/* A counter starts at bit 0, and after each 0. */
	uint64_t starts = ~head.counters << 1 | 1;
	uint32_t before = 0;
	unsigned int bit;

	for (unsigned int bin = 0; bin < position.bin; bin++)
		starts &= starts - 1;
	bit = __builtin_ctzll(starts | UINT64_C(1) << COUNTER_BITS);
	if (!(head.counters >> bit & 1))
		return NO_RANK;
	/* A lone prefix's node is the zero-block, and need not be read. */
	if (head.counters >> bit & 2)
		before = section_descend(block, head, bit, position.path);
	if (before == NO_RANK ||
	    bit - position.bin + before >= MAX_SECTION_KEYS)
		return NO_RANK;
	return bit - position.bin + before;
}

/* A prefix of the section that is being built. */
struct section_member {
	uint64_t order; /* its bin, then its path */
	const uint32_t *record;
};

static inline struct section_member member_of(struct position position,
					      const uint32_t *record)
{
	return (struct section_member){
		(uint64_t)position.bin << MAX_HASH_BITS | position.path, record
	};
}

enum section_fault {
	SECTION_BUILT,
	/* Two prefixes share their bin and all the hash bits allowed. */
	SECTION_OUT_OF_BITS,
	SECTION_CROWDED,
};

struct section_image {
	uint32_t words[MAX_NODE_ROOM];
	unsigned int size; /* 0 without members */
	unsigned int on_chip_words;
};

/* Builds a section's block in `image`.  It sorts `members` as it does so. */
enum section_fault section_build(struct section_member *members,
				 unsigned int count, unsigned int length,
				 unsigned int hash_bits,
				 struct section_image *image);

#endif
