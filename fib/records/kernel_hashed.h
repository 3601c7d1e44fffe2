/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bulk lookups in hashed keys.  The addresses that still lack an answer go
 * through a level in two loops: the first reads the HIT and asks for the
 * buckets, and the second reads the records.  No branch waits for a bucket, so
 * their cache misses overlap.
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
				   struct hashed_key key, uint32_t *fetches)
{
	uint32_t entry = hashed_entry(table, geometry, key);
	uint32_t record = hashed_record(geometry, key, entry);

	__builtin_prefetch((const char *)table + record);
	*fetches += entry != 0;
	return record;
}

/* Reads an address's leaf, which is 0 if the record is not its key's. */
hot_inline struct hashed_leaf read_record(const struct record_table *table,
					  const struct family *family,
					  uint32_t record, struct address address,
					  unsigned int level)
{
	uint64_t head = hashed_head(table, record, key_tag(family, address, level),
				    address, level);
	struct hashed_leaf found =
		hashed_record_leaf(table, record, head, level,
				   address_bits(address, level, family->stride));

	found.leaf &= (uint32_t)((int64_t)head >> (SLOT_BITS - 1));
	return found;
}

/*
 * Probes a short level for the `count` addresses in `list`, or at the longest
 * one for all of them.  Leaves those without a route in `list`, and returns
 * how many they are.
 */
hot_inline size_t probe_level(struct burst *burst, const struct family *family,
			      unsigned int level, uint8_t *list, size_t count)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;
	bool first = level == family->gate;
	uint32_t fetches = 0;
	size_t left = 0;

	for (size_t i = 0; i < count; i++) {
		struct address address =
			address_at(addresses, family, first ? i : list[i]);

		burst->records[i] = ask_for_record(
			table, &geometry,
			hashed_key_of(&geometry, family, address, level), &fetches);
	}
	burst->fetches += fetches;
	for (size_t i = 0; i < count; i++) {
		size_t number = first ? i : list[i];
		struct address address = address_at(addresses, family, number);
		struct hashed_leaf found =
			read_record(table, family, burst->records[i], address, level);

		if (first && unlikely(found.row & ROW_MARKS_MASK) &&
		    row_has_mark(found.row,
				 address_bits(address, level, family->stride)))
			burst->marked[burst->marked_count++] = number;
		values[number] = found.leaf - 1;
		list[left] = number;
		left += !found.leaf;
	}
	return left;
}

/* Gives each of `count` addresses the value of its longest short route. */
hot_inline void probe_short_levels(struct burst *burst,
				   const struct family *family, size_t count)
{
	uint32_t levels = shared_load(&burst->table->levels);
	uint8_t list[BURST];

	count = probe_level(burst, family, family->gate, list, count);
#pragma GCC unroll 8
	for (unsigned int level = family->gate - family->stride;
	     level >= SHORT_BITS; level -= family->stride)
		if (count && levels & family_level_bit(family, level))
			count = probe_level(burst, family, level, list, count);
	for (size_t i = 0; i < count; i++)
		burst->values[list[i]] = short_value(
			burst->table,
			burst->addresses[list[i] * (family->width / 8)]);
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
							   key, &burst->fetches);
		}
		for (size_t i = 0; i < count; i++) {
			uint32_t *value = &burst->values[list[i]];
			uint32_t shorter = levels[i];
			uint32_t leaf =
				read_record(table, family, burst->records[i],
					    address_at(burst->addresses, family, list[i]),
					    family_take_level(family, &shorter))
					.leaf;

			*value = pick(leaf, leaf - 1, *value);
			shorter = pick(leaf, 0, shorter);
			list[left] = list[i];
			levels[left] = shorter;
			left += shorter != 0;
		}
	}
}

#endif
