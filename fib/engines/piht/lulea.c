/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/piht/lulea.h"

unsigned int lulea_encode(const struct family *family, const struct cell *cell,
			  uint32_t image[MAX_NODE_ROOM])
{
	unsigned int size = lulea_bitmap_words(family);
	struct runs runs;

	if (!cell || !runs_from_cell(family, cell, 0, &runs))
		return 0;
	memset(image, 0, size * sizeof(*image));
	for (unsigned int row = 0; row < runs_rows(family); row++)
		packed_set(image, row, ROW_LEAVES_LOG,
			   runs.ends[row] << 1 | runs_begins_row(&runs, row));
	/* Leaf 0 wraps around to HASHFIB_NO_ROUTE. */
	for (unsigned int run = 0; run < runs.count; run++)
		image[size++] = runs.leaves[run] - 1;
	return size;
}
