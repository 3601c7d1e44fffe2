/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lookup functions that an engine provides.  A kernel is an engine's bulk
 * lookup for one address family and one instruction set.  Each reader picks the
 * fastest one that its processor runs.
 */
#ifndef HASHFIB_CORE_KERNEL_H
#define HASHFIB_CORE_KERNEL_H

#include "fib/core/region.h"
#include "fib/core/report.h"

/* The instruction sets, fastest first. */
enum kernel {
	KERNEL_AVX512,
	KERNEL_AVX2,
	KERNEL_SCALAR,
	KERNEL_COUNT
};

/* The most addresses that a kernel is given at once. */
#define MAX_BATCH 1024

/*
 * How many things of its own an engine may count during lookups.  With more,
 * struct batch_counts would no longer be returned in registers.
 */
#define OWN_COUNTS 2

/* What a kernel has counted during one call. */
struct batch_counts {
	uint32_t misses;
	/* The reads of the main table, which the papers keep off the chip. */
	uint32_t fetches;
	uint32_t own[OWN_COUNTS];
};

/* The two figures that report a count: its sum, and its mean per lookup. */
struct count_figures {
	enum figure sum;
	enum figure mean;
};

/*
 * A kernel.  It looks up `count` packed addresses in `region`, and stores each
 * one's value or HASHFIB_NO_ROUTE.  It must read the region with shared_load(),
 * and stay within the region whatever it finds there (see region.h).
 */
typedef struct batch_counts lookup_fn(const struct region_header *region,
				      const void *addresses, size_t count,
				      uint32_t *values);

/*
 * A function to which hashfib_lookup() jumps.  It must end by calling
 * reader_confirm() or reader_lookup() (see reader.h).
 */
typedef uint32_t single_fn(struct hashfib_reader *reader, const void *address);

#endif
