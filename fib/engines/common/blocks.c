/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>

#include "fib/engines/common/blocks.h"

/* A setup leaves a sixteenth to spare, or a quarter if the table is growing. */
#define SPARE 16
#define SPARE_GROWING 4
/*
 * Every prefix length has spare room for a share of all the table's keys, and a
 * length that has filled up gets a larger share.  Otherwise a few routes of a
 * rare length could force a large table through one re-setup after another.
 */
#define SPARE_OF_TOTAL 512
#define SPARE_OF_TOTAL_FILLED 32
#define MIN_SPARE_KEYS 4

const struct resetup blocks_full = { FIGURE_GROWTH, "no room for a node",
				     true };
const struct resetup length_full = { FIGURE_GROWTH, "a length is full", true };

void stored_write(uint32_t *words, struct address key, unsigned int length)
{
	for (unsigned int i = 0; i < stored_words(length); i++)
		shared_store(&words[i],
			     address_bits(key, i * WORD_BITS, WORD_BITS));
}

struct address stored_read(const uint32_t *words, unsigned int length)
{
	uint64_t whole[MAX_KEY_WORDS] = { 0 };

	for (unsigned int i = 0; i < stored_words(length); i++)
		whole[i] = words[i];
	return (struct address){ whole[0] << WORD_BITS | whole[1],
				 whole[2] << WORD_BITS | whole[3] };
}

static uint64_t spare(uint64_t used, const struct resetup *why)
{
	return used / (why->enlarge ? SPARE_GROWING : SPARE);
}

uint64_t room_for_keys(uint64_t keys, uint64_t total, uint64_t before,
		       const struct resetup *why)
{
	bool filled = why->enlarge && keys + before / SPARE >= before;
	uint64_t share =
		total / (filled ? SPARE_OF_TOTAL_FILLED : SPARE_OF_TOTAL);
	uint64_t room = keys + MAX(spare(keys, why), share) + MIN_SPARE_KEYS;

	/* Never shrink, or lengths that fill in turn take each other's room. */
	return why->enlarge ? MAX(room, before) : room;
}

int blocks_start(struct blocks *blocks, uint64_t words, uint64_t block_words,
		 const struct resetup *why)
{
	uint64_t capacity =
		block_words + spare(block_words, why) + MAX_NODE_ROOM + 1;
	uint64_t total = words + capacity + MAX_NODE_ROOM;

	if (total > UINT32_MAX || total > SIZE_MAX / sizeof(uint32_t))
		return -ENOSPC;
	blocks->state.region = region_new(&blocks->state.env->memory,
					  total * sizeof(uint32_t));
	if (!blocks->state.region)
		return -ENOMEM;
	blocks->arena = (struct arena){
		.words = blocks_region(blocks) + words,
		.capacity = (uint32_t)capacity,
		.top = NO_NODE + 1,
	};
	return 0;
}

uint32_t blocks_add(struct blocks *blocks, const uint32_t *image,
		    unsigned int size)
{
	uint32_t block = arena_take(&blocks->arena, size);
	uint32_t *words = arena_node(&blocks->arena, block);

	for (unsigned int i = 0; block != NO_NODE && i < size; i++)
		shared_store(&words[i], image[i]);
	return block;
}

void blocks_drop(struct blocks *blocks, uint32_t block, unsigned int size)
{
	region_advance(blocks->state.region->header);
	arena_give(&blocks->arena, block, size);
}

bool blocks_replace(struct blocks *blocks, uint32_t *link,
		    unsigned int old_size, const uint32_t *image,
		    unsigned int size)
{
	uint32_t block = size ? blocks_add(blocks, image, size) : NO_NODE;
	uint32_t old = *link;

	if (size && block == NO_NODE)
		return false;
	shared_store(link, block);
	blocks_note_written(blocks, size + 1);
	if (old != NO_NODE)
		blocks_drop(blocks, old, old_size);
	return true;
}

void blocks_note_written(struct blocks *blocks, size_t words)
{
	blocks->state.env->counters[FIGURE_BYTES_WRITTEN] +=
		words * sizeof(uint32_t);
}

void blocks_stats(const struct blocks *blocks, uint64_t keys, uint64_t room,
		  uint64_t on_chip_words, struct hashfib_report *report)
{
	uint64_t words = blocks->state.region->size / sizeof(uint32_t);

	report_number(report, FIGURE_ON_CHIP_BITS, on_chip_words * WORD_BITS);
	report_number(report, FIGURE_OFF_CHIP_BITS,
		      (words - on_chip_words) * WORD_BITS);
	report_real(report, FIGURE_LOAD,
		    (double)PERCENT * (double)keys / (double)room);
	report_number(report, FIGURE_KEYS, keys);
	report_number(report, FIGURE_KEY_CAPACITY, room);
	report_number(report, FIGURE_NODE_BYTES,
		      (uint64_t)blocks->arena.used * sizeof(uint32_t));
	report_number(report, FIGURE_NODE_CAPACITY,
		      (uint64_t)blocks->arena.capacity * sizeof(uint32_t));
}
