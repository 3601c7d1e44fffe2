/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Inserting into a live placement, moving groups where a bucket is full. */
#ifndef HASHFIB_PLACEMENT_MOVE_H
#define HASHFIB_PLACEMENT_MOVE_H

#include "fib/engines/placement/placement.h"

/* Into the key's bucket, or else by giving one of its entries a new value. */
enum figure move_insert(struct placement *p, uint64_t key, uint64_t record);

/*
 * The same, and then with a value under which a single key overflows, if some
 * other group in that bucket can move away.  For an index of one way.
 */
enum figure move_insert_enhanced(struct placement *p, uint64_t key,
				 uint64_t record);

#endif
