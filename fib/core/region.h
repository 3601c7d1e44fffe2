/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A region is all that a lookup reads: one block, addressed by offsets, whose
 * size never changes.  A re-setup builds a new one.
 *
 * It begins with a counter, which the writer advances before the first store
 * of every update, and again before it clears or reuses anything that the same
 * update made unreachable.  Between two advances, every state answers each
 * address with its old value or its new one.  A reader that finds the counter
 * unchanged after a batch therefore overlapped at most one update, and has
 * right answers; otherwise it repeats the batch.  What it read meanwhile may
 * be nonsense, but must never lead it out of the region.  The counter also
 * advances once the region has been replaced.
 */
#ifndef HASHFIB_CORE_REGION_H
#define HASHFIB_CORE_REGION_H

#include "fib/base/alloc.h"
#include "fib/base/atomic.h"

struct region_header {
	uint64_t counter;
};

struct region {
	struct region_header *header;
	size_t size;
	/* Replaced regions wait in a list until no reader holds them. */
	struct region *next;
	/* Its home's, or NULL for a region in ordinary memory. */
	void *block;
	/* The huge pages that idle steps have yet to merge. */
	size_t unmerged;
};

/* Keeps a table's regions where other processes can read them (share/). */
struct region_backing {
	/* Sets `block` and `header` for `size`.  NULL: it takes no regions. */
	bool (*place)(struct region_backing *backing, struct region *region);
	int (*reserve)(struct region *region, size_t bytes);
	void (*release)(struct region *region);
	/* Comes before the last region is freed; NULL is the table's end. */
	void (*publish)(struct region_backing *backing, struct region *region);
};

/* The memory that a region of this size is counted as. */
size_t region_charge(const struct memory *memory, size_t size);
/* Zeroed, or NULL. */
struct region *region_new(struct memory *memory, size_t size);
/*
 * An engine that can be shared must call this before it goes beyond its header
 * to the first `bytes`, and for all of them before the region is published.
 */
int region_reserve(struct memory *memory, struct region *region, size_t bytes);
void region_free(struct memory *memory, struct region *region);

static inline void region_advance(struct region_header *header)
{
	shared_store(&header->counter, header->counter + 1);
}

#endif
