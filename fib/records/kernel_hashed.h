/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bulk lookups in hashed keys.  The addresses go through stages, each a short
 * loop in which no branch waits for a load, so that the cache misses overlap.
 * The few that find no route in their first key take further rounds.
 */
#ifndef HASHFIB_RECORDS_KERNEL_HASHED_H
#define HASHFIB_RECORDS_KERNEL_HASHED_H

#include "records/records.h"

/* The addresses that are looked up together; their numbers fit in a byte. */
#define BURST 128

struct burst {
	const struct record_table *table;
	const uint8_t *addresses;
	uint32_t *values;
	uint32_t fetches;
	/* The numbers of the addresses that may have a long route. */
	size_t marked_count;
	uint8_t marked[BURST];
	/* The offsets of the records that the next loop reads. */
	uint32_t records[BURST];
};

hot_inline struct address address_at(const uint8_t *addresses,
				     const struct family *family, size_t number)
{
	return address_load(addresses + number * (family->width / 8),
			    family->width);
}

/* Reads a key's HIT entry, and asks for its record. */
hot_inline uint32_t ask_for_record(const struct record_table *table,
				   const struct record_geometry *geometry,
				   struct hashed_key key)
{
	uint32_t record =
		hashed_record(geometry, key, hashed_entry(table, geometry, key));

	__builtin_prefetch((const char *)table + record);
	return record;
}

/* All ones if `head` is a record's, and 0 if it is 0. */
hot_inline uint32_t head_mask(uint64_t head)
{
	return (int64_t)head >> (SLOT_BITS - 1);
}

/*
 * Fetches the keys of `count` paths (lookup.h).  They are those of the addresses
 * in `list`, or in the first round of all.  Leaves the paths and addresses that
 * have found no route at the front, and returns how many they are.
 */
hot_inline size_t probe_paths(struct burst *burst, const struct family *family,
			      int64_t *paths, uint8_t *list, size_t count, bool first)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	uint32_t *values = burst->values;
	size_t left = 0;

	for (size_t i = 0; i < count; i++)
		burst->records[i] = ask_for_record(
			table, &geometry, key_of_tag(&geometry, paths[i] >> family->stride));
	burst->fetches += count;
	for (size_t i = 0; i < count; i++) {
		size_t number = first ? i : list[i];
		size_t record = burst->records[i];
		unsigned int index = paths[i] & ((1U << family->stride) - 1);
		int64_t tag = paths[i] >> family->stride;
		uint64_t head = table_load(table, record, SLOT_LOG);
		struct hashed_leaf found;

		head = pick(head_tag(head) == tag, head, 0);
		found = hashed_record_leaf(table, record + SLOT_BYTES, head, index);
		if (first && unlikely(row_has_mark(found.row, index)))
			burst->marked[burst->marked_count++] = number;
		found.leaf &= head_mask(head);
		values[number] = found.leaf - 1;
		paths[left] = tag;
		list[left] = number;
		left += !found.leaf;
	}
	return left;
}

/* Gives each of `count` addresses the value of its longest short route. */
hot_inline void probe_short_levels(struct burst *burst,
				   const struct family *family, size_t count)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	const uint8_t *addresses = burst->addresses;
	int64_t end = end_of_paths(table, family);
	int64_t paths[BURST];
	uint8_t list[BURST];

	for (size_t i = 0; i < count; i++)
		paths[i] = first_path(table, &geometry, family,
				      address_at(addresses, family, i));
	count = probe_paths(burst, family, paths, list, count, true);
	while (count) {
		size_t left = 0;

		for (size_t i = 0; i < count; i++) {
			burst->values[list[i]] = short_value(
				table, addresses[list[i] * (family->width / 8)]);
			paths[left] = paths[i];
			list[left] = list[i];
			left += paths[left] < end;
		}
		count = probe_paths(burst, family, paths, list, left, false);
	}
}

/* An address's leaf at a long level; 0 if the record is not its key's. */
hot_inline uint32_t long_leaf(const struct record_table *table,
			      const struct family *family, uint32_t record,
			      struct address address, unsigned int level)
{
	int64_t tag = is_ipv4(family) ? short_tag(address, level)
				      : long_tag(family, address, level);
	uint64_t head;

	if (is_ipv4(family) == (key_slots(level) != 0))
		__builtin_unreachable();
	head = hashed_head(table, record, tag, address, level);
	return hashed_record_leaf(table, rows_offset(record, level), head,
				  address_bits(address, level, family->stride))
		       .leaf &
	       head_mask(head);
}

/*
 * Looks the marked addresses up in the long levels, in rounds that take each
 * one level further.  A route that is found replaces the address's value.
 */
hot_inline void probe_long_levels(struct burst *burst, const struct family *family)
{
	const struct record_table *table = burst->table;
	uint8_t *list = burst->marked;
	uint16_t levels[BURST];
	size_t count = 0;

	for (size_t i = 0; i < burst->marked_count; i++) {
		list[count] = list[i];
		levels[count] = marked_levels(
			table, family, address_at(burst->addresses, family, list[i]));
		count += levels[count] != 0;
	}
	for (size_t left = 0; count; count = left, left = 0) {
		for (size_t i = 0; i < count; i++) {
			struct hashed_key key = hashed_key_of(
				&table->geometry, family,
				address_at(burst->addresses, family, list[i]),
				floor_log2(levels[i]) * family->stride);

			burst->records[i] = ask_for_record(table, &table->geometry,
							   key);
		}
		burst->fetches += count;
		for (size_t i = 0; i < count; i++) {
			uint32_t *value = &burst->values[list[i]];
			uint32_t shorter = levels[i];
			uint32_t leaf =
				long_leaf(table, family, burst->records[i],
					    address_at(burst->addresses, family, list[i]),
					    family_take_level(family, &shorter));

			*value = pick(leaf, leaf - 1, *value);
			shorter = pick(leaf, 0, shorter);
			list[left] = list[i];
			levels[left] = shorter;
			left += shorter != 0;
		}
	}
}

#endif
