/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * hashfib_lookup() on the record layout.  Lookups in successive calls overlap
 * only as far as their instructions fit in the processor's window, so these
 * functions are short: each leaves marked addresses, and anything else that is
 * rare, to reader_lookup().
 */
#ifndef HASHFIB_RECORDS_KERNEL_SINGLE_H
#define HASHFIB_RECORDS_KERNEL_SINGLE_H

#include "handle.h"
#include "records/records.h"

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

hot_inline uint32_t single_hashed(struct hashfib_reader *reader,
				  const uint8_t *bytes,
				  const struct family *family)
{
	const struct record_table *table = (const void *)reader->header;
	const struct record_geometry *geometry = &table->geometry;
	int64_t path = first_path(table, geometry, family,
				  address_load(bytes, family->width));

	for (uint32_t fetches = 1;; fetches++) {
		struct hashed_key key =
			key_of_tag(geometry, path >> family->stride);
		size_t record = hashed_record(
			geometry, key, hashed_entry(table, geometry, key));
		uint64_t head = table_load(table, record, SLOT_LOG);
		unsigned int index = path_leaf(family, path);

		/* Much of the traffic goes to the few records that are longer.
		 */
		__builtin_prefetch((const char *)table + record + CACHE_LINE);

		if (likely(head_tag(head) == key.tag)) {
			struct hashed_leaf found = hashed_record_leaf(
				table,
				rows_offset(table, record, head, family->gate),
				head, index);

			if (unlikely(row_has_mark(found.row, index)))
				return reader_lookup(reader, bytes);
			if (likely(found.leaf))
				return reader_confirm(reader, &table->header,
						      bytes, found.leaf - 1,
						      fetches);
		}
		path = key.tag;
		if (path >= end_of_paths(table, family))
			return reader_confirm(reader, &table->header, bytes,
					      short_value(table, bytes[0]),
					      fetches);
	}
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
