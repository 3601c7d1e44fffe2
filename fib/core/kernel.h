/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The types of the lookup functions that an engine provides. */
#ifndef HASHFIB_CORE_KERNEL_H
#define HASHFIB_CORE_KERNEL_H

#include "fib/core/region.h"
#include "fib/core/report.h"

enum kernel {
	KERNEL_AVX512,
	KERNEL_AVX2,
	KERNEL_SCALAR,
	KERNEL_COUNT
};

/* The most addresses that a kernel is given at once. */
#define MAX_BATCH 1024

/* With more, a batch's counts would not come back in registers. */
#define OWN_COUNTS 2

struct batch_counts {
	uint32_t misses;
	/* The reads of the table proper, which the papers keep off the chip. */
	uint32_t fetches;
	uint32_t own[OWN_COUNTS];
};

/* The figures that report a count: its sum, and that over the lookups. */
struct tally {
	enum figure sum;
	enum figure mean;
};

typedef struct batch_counts lookup_fn(const struct region_header *region,
				      const void *addresses, size_t count,
				      uint32_t *values);

/* Stands in for hashfib_lookup(), and ends in reader_confirm() (handle.h). */
typedef uint32_t single_fn(struct hashfib_reader *reader, const void *address);

#endif
