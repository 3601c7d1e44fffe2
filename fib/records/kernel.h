/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernels of the record layout, which are compiled once for each
 * instruction set.  The including file defines KERNELS, the name of its struct
 * record_kernels.  It may define HAVE_DIRECT_VECTORS and direct_vectors().
 */
#ifndef HASHFIB_RECORDS_KERNEL_H
#define HASHFIB_RECORDS_KERNEL_H

#include "records/kernel_hashed.h"
#include "records/kernel_single.h"

/* Settles an address whose direct leaf has its mark. */
own_registers void settle_marked(struct burst *burst, size_t number, uint64_t leaf)
{
	const struct record_table *table = burst->table;
	struct address address = address_at(burst->addresses, &family_ipv4, number);
	unsigned int leaf_log = table->geometry.leaf_log;
	bool unused = false;

	if (leaf == escape_leaf(leaf_log))
		leaf = probe_hashed(table, &family_ipv4, address,
				    short_levels(table, &family_ipv4), &unused,
				    &burst->fetches)
			       .leaf;
	else
		leaf &= ~top_bit(leaf_log);
	burst->values[number] =
		leaf_value(table, leaf, address_bits(address, 0, SHORT_BITS));
	burst->marked[burst->marked_count++] = number;
}

/* Looks up the addresses from `first` up to `count` in the direct keys. */
hot_inline void direct_scalar(struct burst *burst, unsigned int leaf_log,
			      size_t first, size_t count)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;
	uint32_t fetches = 0;
	uint64_t entries[BURST];

	for (size_t i = first; i < count; i++) {
		uint32_t key = ipv4_load(addresses + i * sizeof(uint32_t)) >>
			       (IPV4_BITS - DIRECT_BITS);
		uint64_t entry = direct_entry_of(table, leaf_log, key);
		uint32_t has_record = direct_has_record(entry, leaf_log);
		uint32_t record = direct_record(&geometry, key, entry) & -has_record;

		__builtin_prefetch((const char *)table + record);
		entries[i] = entry;
		burst->records[i] = record;
		fetches += has_record;
	}
	burst->fetches += fetches;
	for (size_t i = first; i < count; i++) {
		const uint8_t *address = addresses + i * sizeof(uint32_t);
		uint32_t record = burst->records[i];
		uint64_t leaf = pick(
			record, direct_record_leaf(table, leaf_log, record, address[2]),
			entries[i]);

		values[i] = leaf_value(table, leaf, address[0]);
		if (unlikely(leaf & top_bit(leaf_log)))
			settle_marked(burst, i, leaf);
	}
}

#ifdef HAVE_DIRECT_VECTORS
#include "records/kernel_vectors.h"
#endif

own_registers void direct_rest(struct burst *burst, size_t first, size_t count)
{
	switch (burst->table->geometry.leaf_log) {
	case BYTE_LOG:
		return direct_scalar(burst, BYTE_LOG, first, count);
	case HALF_LOG:
		return direct_scalar(burst, HALF_LOG, first, count);
	case WORD_LOG:
		return direct_scalar(burst, WORD_LOG, first, count);
	default:
		return direct_scalar(burst, SLOT_LOG, first, count);
	}
}

own_registers void short_levels_ipv4(struct burst *burst, size_t count)
{
	probe_short_levels(burst, &family_ipv4, count);
}

own_registers void long_levels_ipv4(struct burst *burst)
{
	probe_long_levels(burst, &family_ipv4);
}

own_registers void long_levels_ipv6(struct burst *burst)
{
	probe_long_levels(burst, &family_ipv6);
}

hot_inline void look_up_ipv4(struct burst *burst, size_t count)
{
	size_t done = 0;

	if (!burst->table->geometry.leaf_log) {
		short_levels_ipv4(burst, count);
		return;
	}
#ifdef HAVE_DIRECT_VECTORS
	done = direct_vectors(burst, count);
#endif
	if (done < count)
		direct_rest(burst, done, count);
}

hot_inline uint32_t count_misses(const uint32_t *values, size_t count)
{
	typedef int32_t vector __attribute__((vector_size(VECTOR_BYTES)));
	const size_t lanes = VECTOR_BYTES / sizeof(*values);
	vector sums = { 0 };
	uint32_t misses = 0;
	size_t i = 0;

	for (; i + lanes <= count; i += lanes) {
		vector some;

		memcpy(&some, values + i, sizeof(some));
		sums -= some == (int32_t)HASHFIB_NO_ROUTE;
	}
	for (size_t lane = 0; lane < lanes; lane++)
		misses += sums[lane];
	for (; i < count; i++)
		misses += values[i] == HASHFIB_NO_ROUTE;
	return misses;
}

hot_inline struct batch_counts bulk(const struct region_header *region,
				    const struct family *family,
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
		burst.marked_count = 0;
		if (is_ipv4(family))
			look_up_ipv4(&burst, size);
		else
			probe_short_levels(&burst, family, size);
		if (likely(!burst.marked_count))
			continue;
		if (is_ipv4(family))
			long_levels_ipv4(&burst);
		else
			long_levels_ipv6(&burst);
	}
	return (struct batch_counts){ .misses = count_misses(values, count),
				      .fetches = burst.fetches };
}

static struct batch_counts bulk_ipv4(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	return bulk(region, &family_ipv4, addresses, count, values);
}

static struct batch_counts bulk_ipv6(const struct region_header *region,
				     const void *addresses, size_t count,
				     uint32_t *values)
{
	return bulk(region, &family_ipv6, addresses, count, values);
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
