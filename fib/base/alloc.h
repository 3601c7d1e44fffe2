/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table's allocations, counted and cleared with its owner first. */
#ifndef HASHFIB_BASE_ALLOC_H
#define HASHFIB_BASE_ALLOC_H

#include "fib/base/util.h"

struct memory {
	size_t bytes;
	/* What `bytes` would have come to with the last allocation refused. */
	size_t refused;
	/* While set, large blocks get small pages. */
	bool small_pages;
	/* If set, large freed blocks wait for memory_release_some(). */
	bool gradual;
	struct freed_block *freed;
	bool (*account)(void *arg, ptrdiff_t bytes);
	void *arg;
	/* Where regions go, unless NULL (region.h). */
	struct region_backing *backing;
};

/* For memory that comes from elsewhere.  False if the owner refuses. */
bool memory_charge(struct memory *memory, size_t size);
void memory_refund(struct memory *memory, size_t size);

/* Whether the owner would allow so much more. */
bool memory_allows(struct memory *memory, size_t size);

/* Zeroed, or NULL. */
void *memory_get(struct memory *memory, size_t size);
/* NULL leaves `block` as it was.  What is added is not zeroed. */
void *memory_resize(struct memory *memory, void *block, size_t old_size,
		    size_t new_size);
/* `block` may be NULL. */
void memory_put(struct memory *memory, void *block, size_t size);

/* Gives the kernel a part of what has been freed; false if there was none. */
bool memory_release_some(struct memory *memory);

/* As memory_get(), but aligned to a cache line, and on huge pages where that
 * helps. */
void *memory_get_aligned(struct memory *memory, size_t size);
/* What such a block is counted as. */
size_t memory_aligned_size(size_t size);
/* Lets the kernel move such a block to huge pages; returns how many it has. */
size_t memory_allow_huge_pages(void *block, size_t size);
/* Moves one of them now. */
void memory_merge_page(void *block, size_t number);
void memory_put_aligned(struct memory *memory, void *block, size_t size);

#endif
