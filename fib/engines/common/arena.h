/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Allocates nodes inside a region, in units of 2^unit_log words.  Freed nodes
 * wait in one list for each size, and are never merged.  When nothing fits, the
 * engine asks for a re-setup, which packs the nodes again.
 */
#ifndef HASHFIB_COMMON_ARENA_H
#define HASHFIB_COMMON_ARENA_H

#include "fib/engines/common/runs.h"

/* Node 0 is the empty node, and is never allocated. */
#define NO_NODE 0

/* The largest node has a whole key, and a word for each row and each leaf. */
#define MAX_KEY_WORDS (IPV6_BITS / WORD_BITS)
#define MAX_NODE_WORDS (MAX_KEY_WORDS + MAX_ROWS + MAX_LEAVES)

/* Larger sizes are rounded up, so that freed nodes are more often reused. */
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
	/* A free list for each size, linked by the nodes' first words. */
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

/* Allocates a node of `size` words.  Returns NO_NODE if there is no room. */
uint32_t arena_take(struct arena *arena, unsigned int size);
/*
 * Frees a node.  If readers could reach it, the caller must first unlink it and
 * advance the region's counter.
 */
void arena_give(struct arena *arena, uint32_t node, unsigned int size);

#endif
