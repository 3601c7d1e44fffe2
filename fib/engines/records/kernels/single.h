/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * hashfib_lookup() for the record layout.  Successive calls overlap only as far
 * as their instructions fit in the processor's out-of-order window, so these
 * functions are short.  They leave long prefixes, and anything else that is
 * rare, to reader_lookup().
 */
#ifndef HASHFIB_RECORDS_KERNELS_SINGLE_H
#define HASHFIB_RECORDS_KERNELS_SINGLE_H

#include "fib/core/table.h"
#include "fib/engines/records/records.h"

hot_inline uint32_t single_direct(struct hashfib_reader *reader,
				  const uint8_t *address, unsigned int leaf_log)
{
	const struct record_table *table = (const void *)reader->header;
	uint32_t fetches = 0;
	uint64_t leaf =
		direct_leaf_of(table, leaf_log, ipv4_load(address), &fetches);

	if (unlikely(leaf & top_bit(leaf_log)))
		return reader_lookup(reader, address);
	return reader_confirm(reader, &table->header, address,
			      leaf_value(table, leaf, address[0]), fetches);
}

#define SINGLE_DIRECT(name, leaf_log)                                          \
	static uint32_t name(struct hashfib_reader *reader,                    \
			     const void *address)                              \
	{                                                                      \
		return single_direct(reader, address, leaf_log);               \
	}

SINGLE_DIRECT(single_direct_8, BYTE_LOG)
SINGLE_DIRECT(single_direct_16, HALF_LOG)
SINGLE_DIRECT(single_direct_32, WORD_LOG)
SINGLE_DIRECT(single_direct_64, SLOT_LOG)

/*
 * Most lookups end at the last short level, so that key's record is prefetched
 * while the filter is still being read.
 */
hot_inline void guess_record(const struct record_table *table,
			     const struct family *family,
			     struct address address)
{
	const struct record_geometry *geometry = &table->geometry;
	struct hashed_key key = key_of_tag(
		geometry, short_tag(address, family->last_short_level));

	__builtin_prefetch((const char *)table +
			   hashed_record(geometry, key,
					 hashed_entry(table, geometry, key)));
}

hot_inline uint32_t single_hashed(struct hashfib_reader *reader,
				  const uint8_t *bytes,
				  const struct family *family)
{
	const struct record_table *table = (const void *)reader->header;
	struct address address = address_load(bytes, family->width);
	uint32_t fetches = 0;
	bool flagged = false;
	uint32_t leaf;

	/* An IPv4 table without direct keys is small, and stays in cache. */
	if (!is_ipv4(family))
		guess_record(table, family, address);
	leaf = probe_short_keys(table, family, address, &flagged, &fetches)
		       .leaf;
	if (unlikely(flagged))
		return reader_lookup(reader, bytes);
	return reader_confirm(reader, &table->header, bytes,
			      likely(leaf) ? leaf - 1
					   : short_value(table, bytes[0]),
			      fetches);
}

static uint32_t single_ipv4(struct hashfib_reader *reader, const void *address)
{
	return single_hashed(reader, address, &family_ipv4);
}

static uint32_t single_ipv6(struct hashfib_reader *reader, const void *address)
{
	return single_hashed(reader, address, &family_ipv6);
}

#endif
