/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Chooses an index entry's value during a setup, by the papers' bucket-load
 * counter.  Of two placements, the better one has fewer buckets at the highest
 * load where they differ.
 */
#ifndef HASHFIB_PLACEMENT_BALANCE_H
#define HASHFIB_PLACEMENT_BALANCE_H

#include "fib/engines/placement/placement.h"

/* A member whose bucket follows from the value being chosen. */
struct pending {
	uint64_t key;
	uint32_t id;
	/* The XOR of its other index entries. */
	uint32_t others;
	uint32_t bucket;
};

/*
 * Tries `tries` values, from `first` on and wrapping around.  Sets the entry to
 * the best, the earliest among equals, and counts the members into their
 * buckets.  Returns 0, or -ENOSPC if every value takes a bucket past MAX_LOAD.
 */
int balance_assign(struct placement *p, uint32_t entry, struct pending *group,
		   uint32_t size, uint32_t first, uint32_t tries);

#endif
