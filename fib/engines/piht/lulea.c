/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/piht/lulea.h"

/* A cell's routes come shortest first, so longer ones paint over them. */
static void expand(const struct family *family, const struct cell *cell,
		   uint32_t *leaves)
{
	unsigned int count = 1U << family->stride;

	for (unsigned int leaf = 0; leaf < count; leaf++)
		leaves[leaf] = HASHFIB_NO_ROUTE;
	for (const struct cell_entry *entry = cell->entries;
	     entry < cell->entries + cell->count &&
	     entry->place < FIRST_LONG_COUNT;
	     entry++) {
		unsigned int spread =
			family->stride - place_depth(entry->place);
		unsigned int first = (entry->place << spread) - count;

		for (unsigned int i = 0; i < 1U << spread; i++)
			leaves[first + i] = entry->value;
	}
}

unsigned int lulea_encode(const struct family *family, const struct cell *cell,
			  uint32_t image[MAX_NODE_ROOM])
{
	unsigned int size = lulea_bitmap_words(family);
	uint32_t leaves[MAX_LEAVES];

	if (!cell || cell->entries[0].place >= FIRST_LONG_COUNT)
		return 0;
	expand(family, cell, leaves);
	memset(image, 0, size * sizeof(*image));
	for (unsigned int leaf = 0; leaf < 1U << family->stride; leaf++) {
		if (leaf && leaves[leaf] == leaves[leaf - 1])
			continue;
		image[leaf / WORD_BITS] |= 1U << (leaf % WORD_BITS);
		image[size++] = leaves[leaf];
	}
	return size;
}
