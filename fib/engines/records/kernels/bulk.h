/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bulk lookup of the record layout.  Each source file in this folder
 * compiles it for one instruction set.  Such a file defines KERNELS as the name
 * of its struct record_kernels.  For a vector kernel, it first includes
 * common/avx2.h or common/avx512.h.
 */
#ifndef HASHFIB_RECORDS_KERNELS_BULK_H
#define HASHFIB_RECORDS_KERNELS_BULK_H

#include "fib/engines/records/kernels/scalar.h"
#include "fib/engines/records/kernels/single.h"
#ifdef LANES
#include "fib/engines/records/kernels/vectors.h"
#endif

/* Returns how many of `count` addresses fill whole vectors. */
hot_inline size_t vector_share(size_t count)
{
#ifdef LANES
	return count - count % LANES;
#else
	(void)count;
	return 0;
#endif
}

own_registers void look_up_direct_rest(struct burst *burst, size_t first,
				       size_t count)
{
	unsigned int leaf_log = burst->table->geometry.leaf_log;

	if (leaf_log == BYTE_LOG)
		probe_direct_keys(burst, BYTE_LOG, first, count);
	else if (leaf_log == HALF_LOG)
		probe_direct_keys(burst, HALF_LOG, first, count);
	else if (leaf_log == WORD_LOG)
		probe_direct_keys(burst, WORD_LOG, first, count);
	else
		probe_direct_keys(burst, SLOT_LOG, first, count);
}

hot_inline void look_up_direct(struct burst *burst, size_t count)
{
	unsigned int leaf_log = burst->table->geometry.leaf_log;
	size_t done = leaf_log <= WORD_LOG ? vector_share(count) : 0;

#ifdef LANES
	if (leaf_log == BYTE_LOG)
		direct_vectors(burst, BYTE_LOG, done);
	else if (leaf_log == HALF_LOG)
		direct_vectors(burst, HALF_LOG, done);
	else if (leaf_log == WORD_LOG)
		direct_vectors(burst, WORD_LOG, done);
#endif
	if (done < count)
		look_up_direct_rest(burst, done, count);
}

hot_inline void look_up_hashed(struct burst *burst, const struct family *family,
			       size_t count)
{
	size_t done = vector_share(count);
	struct pending_paths pending;

	pending.count = 0;
	if (done < count)
		probe_first_keys(burst, family, done, count, &pending);
#ifdef LANES
	hashed_vectors(burst, family, done, &pending);
#endif
	probe_shorter_keys(burst, family, &pending);
}

own_registers void look_up_flagged(struct burst *burst, bool ipv4)
{
	if (ipv4)
		probe_long_levels(burst, &family_ipv4);
	else
		probe_long_levels(burst, &family_ipv6);
}

hot_inline uint32_t count_misses(const uint32_t *values, size_t count)
{
	uint32_t misses = 0;

#ifdef LANES
	for (size_t i = 0; i < vector_share(count); i += LANES)
		misses += __builtin_popcount(
			lane_bits(is_zero(~vector_at(values, i))));
#endif
	for (size_t i = vector_share(count); i < count; i++)
		misses += values[i] == HASHFIB_NO_ROUTE;
	return misses;
}

hot_inline struct batch_counts bulk(const struct region_header *region,
				    const struct family *family, bool direct,
				    const uint8_t *addresses, size_t count,
				    uint32_t *values)
{
	struct burst burst;

	burst.table = (const struct record_table *)region;
	burst.fetches = 0;
	for (size_t done = 0; done < count; done += BURST) {
		size_t size = MIN(count - done, BURST);

		burst.addresses = addresses + done * (family->width / 8);
		burst.values = values + done;
		burst.flagged = 0;
		if (direct)
			look_up_direct(&burst, size);
		else
			look_up_hashed(&burst, family, size);
		if (unlikely(burst.flagged))
			look_up_flagged(&burst, is_ipv4(family));
	}
	return (struct batch_counts){ .misses = count_misses(values, count),
				      .fetches = burst.fetches };
}

/* These two are not inlined, so that their stack frames do not add up. */
own_registers struct batch_counts
bulk_direct(const struct region_header *region, const void *addresses,
	    size_t count, uint32_t *values)
{
	return bulk(region, &family_ipv4, true, addresses, count, values);
}

own_registers struct batch_counts
bulk_hashed_ipv4(const struct region_header *region, const void *addresses,
		 size_t count, uint32_t *values)
{
	return bulk(region, &family_ipv4, false, addresses, count, values);
}

static struct batch_counts bulk_ipv4(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	if (((const struct record_table *)region)->geometry.leaf_log)
		return bulk_direct(region, addresses, count, values);
	return bulk_hashed_ipv4(region, addresses, count, values);
}

static struct batch_counts bulk_ipv6(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	return bulk(region, &family_ipv6, false, addresses, count, values);
}

const struct record_kernels KERNELS = {
	.bulk_ipv4 = bulk_ipv4,
	.bulk_ipv6 = bulk_ipv6,
	.single_ipv4 = single_ipv4,
	.single_ipv6 = single_ipv6,
	.single_direct = { single_direct_8, single_direct_16, single_direct_32,
			   single_direct_64 },
};

#endif
