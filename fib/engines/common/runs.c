/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/core/store.h"
#include "fib/engines/common/runs.h"

static void set_long_flag(const struct family *family, uint32_t place,
			  struct runs *runs)
{
	unsigned int leaf = (place - FIRST_LONG_COUNT)
			    << (family->stride - family->long_count_bits);

	runs->long_flags[leaf / ROW_LEAVES] |= 1U << leaf % ROW_LEAVES;
}

/* Merges equal leaves into runs.  A run can begin only where `edges` is set. */
static void merge(const struct family *family, const uint32_t *leaves,
		  const uint16_t *edges, struct runs *runs)
{
	unsigned int last = 0;

	for (size_t row = 0; row < runs_rows(family); row++) {
		const uint32_t *part = &leaves[row * ROW_LEAVES];
		unsigned int ends = 0;

		last += row && part[0] != part[-1];
		runs->leaves[last] = part[0];
		runs->first[row] = last;
		for (uint32_t left = edges[row] >> 1; left; left &= left - 1) {
			unsigned int index = __builtin_ctz(left) + 1;
			unsigned int differs = part[index] != part[index - 1];

			last += differs;
			runs->leaves[last] = part[index];
			ends |= differs << (index - 1);
		}
		runs->ends[row] = ends;
	}
	runs->count = last + 1;
}

/* A cell lists shorter routes first, so longer ones overwrite their leaves. */
unsigned int runs_from_cell(const struct family *family,
			    const struct cell *cell, uint32_t least,
			    struct runs *runs)
{
	uint16_t edges[MAX_ROWS + 1] = { 0 };
	uint32_t leaves[MAX_LEAVES];
	unsigned int routes = 0;

	memset(leaves, 0, sizeof(*leaves) << family->stride);
	memset(runs->long_flags, 0, sizeof(runs->long_flags));
	for (unsigned int i = 0; i < cell->count; i++) {
		const struct cell_entry *entry = &cell->entries[i];
		unsigned int spread;
		unsigned int first;
		unsigned int end;

		if (entry->place >= FIRST_LONG_COUNT) {
			set_long_flag(family, entry->place, runs);
			continue;
		}
		if (entry->value < least)
			continue;
		spread = family->stride - place_depth(entry->place);
		first = (entry->place << spread) - (1U << family->stride);
		end = first + (1U << spread);
		for (unsigned int leaf = first; leaf < end; leaf++)
			leaves[leaf] = entry->value + 1;
		edges[first / ROW_LEAVES] |= 1U << first % ROW_LEAVES;
		edges[end / ROW_LEAVES] |= 1U << end % ROW_LEAVES;
		routes++;
	}
	merge(family, leaves, edges, runs);
	return routes;
}

unsigned int runs_long_flags(const struct runs *runs, unsigned int row,
			     unsigned int spread)
{
	unsigned int long_flags = 0;

	for (uint32_t left = runs->long_flags[row]; left; left &= left - 1)
		long_flags |= 1U << (__builtin_ctz(left) >> spread);
	return long_flags;
}
