/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What PIHT and the Blooming Tree array share.  Each has a structure for every
 * key length, whose filters lead to one place, and the key stored there
 * confirms the match.  Data that varies in size is a block of 32-bit words in
 * the region's arena.  A block is written where no reader can see it, and then
 * published by one store to the word that links to it.
 */
#ifndef HASHFIB_COMMON_BLOCKS_H
#define HASHFIB_COMMON_BLOCKS_H

#include "fib/core/engine.h"
#include "fib/engines/common/arena.h"

/* A stored key takes as many words as its length needs. */
static inline unsigned int stored_words(unsigned int length)
{
	return DIV_UP(length, WORD_BITS);
}

hot_inline bool stored_matches(const uint32_t *words, struct address key,
			       unsigned int length)
{
	for (unsigned int i = 0; i < stored_words(length); i++)
		if (shared_load(&words[i]) !=
		    address_bits(key, i * WORD_BITS, WORD_BITS))
			return false;
	return true;
}

void stored_write(uint32_t *words, struct address key, unsigned int length);
struct address stored_read(const uint32_t *words, unsigned int length);

/*
 * Returns how many keys a setup makes room for at one length.  That length has
 * `keys` of the table's `total`, and had room for `before`.
 */
uint64_t room_for_keys(uint64_t keys, uint64_t total, uint64_t before,
		       const struct resetup *why);

/* The state of both engines begins with this. */
struct blocks {
	struct engine_state state;
	struct arena arena;
};

/* Returns the words that a block takes from the arena, after rounding. */
static inline uint32_t block_room(unsigned int size)
{
	return arena_units(0, size);
}

/*
 * Allocates the region: `words` for the engine to lay out, and then an arena
 * for `block_words` of blocks and some to spare.  A stale read of up to
 * MAX_NODE_ROOM words from any block stays inside.  Returns 0, -ENOSPC or
 * -ENOMEM.
 */
int blocks_start(struct blocks *blocks, uint64_t words, uint64_t block_words,
		 const struct resetup *why);

static inline uint32_t *blocks_region(const struct blocks *blocks)
{
	return (uint32_t *)blocks->state.region->header;
}

/* Copies `image` into a new, unlinked block.  Returns NO_NODE without room. */
uint32_t blocks_add(struct blocks *blocks, const uint32_t *image,
		    unsigned int size);
/* Frees a block that this update has made unreachable. */
void blocks_drop(struct blocks *blocks, uint32_t block, unsigned int size);
/*
 * Points `link` at a copy of `image`, or at NO_NODE if `size` is 0, and frees
 * the old block.  Returns false, having changed nothing, if there is no room.
 */
bool blocks_replace(struct blocks *blocks, uint32_t *link,
		    unsigned int old_size, const uint32_t *image,
		    unsigned int size);

void blocks_note_written(struct blocks *blocks, size_t words);
/* Reports the common figures.  All but `on_chip_words` counts as off-chip. */
void blocks_stats(const struct blocks *blocks, uint64_t keys, uint64_t room,
		  uint64_t on_chip_words, struct hashfib_report *report);

/* Reasons for a re-setup: the arena is full, or one key length has no room. */
extern const struct resetup blocks_full;
extern const struct resetup length_full;

#endif
