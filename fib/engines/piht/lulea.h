/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A key's node: a Lulea bitmap, with a bit for each value of the stride at
 * which a run of equal next hops begins, and then the runs' next hops.
 */
#ifndef HASHFIB_PIHT_LULEA_H
#define HASHFIB_PIHT_LULEA_H

#include "fib/engines/common/blocks.h"

static inline unsigned int lulea_bitmap_words(const struct family *family)
{
	return packed_words(1U << family->stride, 0);
}

/* The runs that begin at or before `leaf`. */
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

/* Returns the node's size: 0 for a cell that is NULL or holds no route. */
unsigned int lulea_encode(const struct family *family, const struct cell *cell,
			  uint32_t image[MAX_NODE_ROOM]);

#endif
