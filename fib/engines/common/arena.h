/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The allocator of a region's nodes, in units.  Freed nodes wait in a list for
 * each size and are never merged: when nothing fits, a re-setup packs the rest.
 */
#ifndef HASHFIB_COMMON_ARENA_H
#define HASHFIB_COMMON_ARENA_H

#include "fib/engines/common/runs.h"

/* Never handed out: it is the empty node. */
#define NO_NODE 0

/* The largest node has a whole key, and a word for each row and each leaf. */
#define MAX_KEY_WORDS (IPV6_BITS / WORD_BITS)
#define MAX_NODE_WORDS (MAX_KEY_WORDS + MAX_ROWS + MAX_LEAVES)

/* Larger nodes round up, so that one which grows often finds a size in use. */
#define EXACT_WORDS 32
#define SIZE_STEP 4
#define MAX_NODE_ROOM ROUND_UP(MAX_NODE_WORDS, SIZE_STEP)

struct arena {
	uint32_t *words;
	unsigned int unit_log;
	uint32_t capacity;
	/* Units from here on have never been used. */
	uint32_t top;
	uint32_t used;
	/* By size; a free node's first word names the next. */
	uint32_t free[MAX_NODE_ROOM + 1];
};

static inline uint32_t arena_units(unsigned int unit_log, unsigned int size)
{
	if (size > EXACT_WORDS)
		size = ROUND_UP(size, SIZE_STEP);
	return (size + (1U << unit_log) - 1) >> unit_log;
}

static inline uint32_t *arena_node(const struct arena *arena, uint32_t node)
{
	return arena->words + ((size_t)node << arena->unit_log);
}

/* A node of `size` words, or NO_NODE. */
uint32_t arena_take(struct arena *arena, unsigned int size);
/* No reader may be able to reach the node, or be left unaware. */
void arena_give(struct arena *arena, uint32_t node, unsigned int size);

#endif
