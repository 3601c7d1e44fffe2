/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A key's node holds its next hops, compressed as in the Lulea algorithm.  A
 * bitmap has a bit for each leaf, set where a run of equal next hops begins.
 * The next hop of each run follows.
 */
#ifndef HASHFIB_PIHT_LULEA_H
#define HASHFIB_PIHT_LULEA_H

#include "fib/engines/common/blocks.h"

static inline unsigned int lulea_bitmap_words(const struct family *family)
{
	return packed_words(1U << family->stride, 0);
}

/* Counts the runs that begin at or before `leaf`. */
hot_inline unsigned int lulea_runs(const uint32_t *node, unsigned int leaf)
{
	unsigned int runs =
		__builtin_popcount(shared_load(&node[leaf / WORD_BITS])
				   << (WORD_BITS - 1 - leaf % WORD_BITS));

	for (unsigned int i = 0; i < leaf / WORD_BITS; i++)
		runs += __builtin_popcount(shared_load(&node[i]));
	return runs;
}

hot_inline uint32_t lulea_value(const struct family *family,
				const uint32_t *node, unsigned int leaf)
{
	return shared_load(
		&node[lulea_bitmap_words(family) + lulea_runs(node, leaf) - 1]);
}

static inline unsigned int lulea_size(const struct family *family,
				      const uint32_t *node)
{
	return lulea_bitmap_words(family) +
	       lulea_runs(node, (1U << family->stride) - 1);
}

/* Writes a cell's node, and returns its words: 0 for NULL or no routes. */
unsigned int lulea_encode(const struct family *family, const struct cell *cell,
			  uint32_t image[MAX_NODE_ROOM]);

#endif
