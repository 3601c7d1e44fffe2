/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The leaves of a key, with each run of equal leaves stored once.  A leaf is a
 * value plus one, or 0 where the key has no route.  Leaves form rows of 16.
 * This header needs no C library, since the BPF lookup includes it.
 */
#ifndef HASHFIB_COMMON_RUNS_H
#define HASHFIB_COMMON_RUNS_H

#include "fib/core/family.h"

struct cell;

#define ROW_LEAVES_LOG 4
#define ROW_LEAVES (1 << ROW_LEAVES_LOG)
#define MAX_LEAVES (1U << MAX_STRIDE)
#define MAX_ROWS (MAX_LEAVES / ROW_LEAVES)

struct runs {
	/* Bit i is set if the row's leaves i and i + 1 differ. */
	uint16_t ends[MAX_ROWS];
	/* Bit i is set if a long prefix may lie under the row's leaf i. */
	uint16_t long_flags[MAX_ROWS];
	/* The run that the row's first leaf is in. */
	uint8_t first[MAX_ROWS];
	unsigned int count;
	uint32_t leaves[MAX_LEAVES];
};

static inline unsigned int runs_rows(const struct family *family)
{
	return 1U << (family->stride - ROW_LEAVES_LOG);
}

static inline unsigned int runs_last_in_row(const struct runs *runs,
					    unsigned int row)
{
	return runs->first[row] + count_bits(runs->ends[row]);
}

/* Tells whether a new run begins at the row's first leaf. */
static inline bool runs_begins_row(const struct runs *runs, unsigned int row)
{
	return !row || runs->first[row] != runs_last_in_row(runs, row - 1);
}

/*
 * Computes the runs from those routes of a cell whose value is at least
 * `least`.  Returns how many such routes there are.
 */
unsigned int runs_from_cell(const struct family *family,
			    const struct cell *cell, uint32_t least,
			    struct runs *runs);

/* Returns a row's long flags, with one bit for every 2^spread leaves. */
unsigned int runs_long_flags(const struct runs *runs, unsigned int row,
			     unsigned int spread);

#endif
