/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the DPDK sides share: DPDK's environment, and a heap for each table. */
#ifndef BENCH_EAL_H
#define BENCH_EAL_H

#include "bench.h"

enum {
	/* All of DPDK's tables here take 24 bits at first, then 8 at a time. */
	ROOT_ENTRIES = 1 << 24,
	GROUP_ENTRIES = 256,
	HEAP_NAME_SIZE = 16,
};

struct heap {
	char name[HEAP_NAME_SIZE]; /* unique, so it can name the table too */
	int socket;		   /* the number that stands for it in DPDK */
	void *memory;
	size_t size;
};

/*
 * Makes a heap with room for `size` bytes.  The first call starts DPDK, and
 * binds the thread to its core.
 */
struct heap heap_new(size_t size);

/*
 * Call this once the table is loaded.  It collapses the heap to huge pages, as
 * hashfib does after a setup, and fills in the side's `memory`.
 */
void heap_finish(const struct heap *heap, const struct table *table,
		 size_t entry_size, struct side *side);

/* Both give the route's prefix in the form that DPDK takes. */
uint32_t dpdk_prefix4(const struct route *route);
const void *dpdk_prefix6(const struct route *route);

/* Dies if the result of a DPDK call is negative. */
void dpdk_must(int result, const char *action);

#endif
