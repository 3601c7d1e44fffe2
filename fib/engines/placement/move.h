/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Inserts into a placement in use, and moves groups if a bucket is full. */
#ifndef HASHFIB_PLACEMENT_MOVE_H
#define HASHFIB_PLACEMENT_MOVE_H

#include "fib/engines/placement/placement.h"

/* Puts the key into its bucket, or else changes one of its index entries. */
enum figure move_insert(struct placement *p, uint64_t key, uint64_t record);

/*
 * AP-Hash-E's insert.  If move_insert() fails, it looks for a value under which
 * a single key overflows, and moves some other group out of that bucket.  Each
 * key must read only one index entry.
 */
enum figure move_insert_enhanced(struct placement *p, uint64_t key,
				 uint64_t record);

#endif
