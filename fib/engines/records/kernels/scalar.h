/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The steps of a bulk lookup in plain C. The vector kernels use them too, for
 * the addresses that do not fill a vector.  The addresses go through stages.
 * Each is a short loop in which no branch waits for a load, so that the cache
 * misses overlap.
 */
#ifndef HASHFIB_RECORDS_KERNELS_SCALAR_H
#define HASHFIB_RECORDS_KERNELS_SCALAR_H

#include "fib/engines/records/records.h"

/* This many addresses are looked up together, so a set of them fits a word. */
#define BURST 64

struct burst {
	const struct record_table *table;
	const uint8_t *addresses;
	uint32_t *values;
	uint32_t fetches;
	/* The set of addresses whose leaf has its long flag set. */
	uint64_t flagged;
};

/* The addresses that need another hashed key, with their paths (lookup.h). */
struct pending_paths {
	size_t count;
	uint8_t numbers[BURST];
	int64_t paths[BURST];
};

hot_inline struct address address_at(const uint8_t *addresses,
				     const struct family *family, size_t number)
{
	return address_load(addresses + number * (family->width / 8),
			    family->width);
}

/* Reads a key's HIT entry, prefetches its record, and returns that offset. */
hot_inline uint32_t prefetch_record(const struct record_table *table,
				    const struct record_geometry *geometry,
				    struct hashed_key key)
{
	uint32_t record = hashed_record(geometry, key,
					hashed_entry(table, geometry, key));

	__builtin_prefetch((const char *)table + record);
	return record;
}

/* Probes one key for each path.  The addresses without a route stay pending. */
hot_inline void probe_paths(struct burst *burst, const struct family *family,
			    struct pending_paths *pending)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	uint32_t *values = burst->values;
	size_t count = pending->count;
	uint32_t records[BURST];
	size_t left = 0;

	for (size_t i = 0; i < count; i++)
		records[i] = prefetch_record(
			table, &geometry,
			key_of_tag(&geometry,
				   pending->paths[i] >> family->stride));
	for (size_t i = 0; i < count; i++) {
		size_t number = pending->numbers[i];
		unsigned int index = path_leaf(family, pending->paths[i]);
		int64_t tag = pending->paths[i] >> family->stride;
		uint64_t head = table_load(table, records[i], SLOT_LOG);
		struct hashed_leaf found;

		head = pick(head_tag(head) == tag, head, 0);
		found = hashed_record_leaf(
			table,
			rows_offset(table, records[i], head,
				    family->last_short_level),
			head, index);
		if (row_has_long_flag(found.row, index))
			burst->flagged |= UINT64_C(1) << number;
		found.leaf &= head_mask(head);
		values[number] = found.leaf - 1;
		pending->paths[left] = tag;
		pending->numbers[left] = number;
		left += !found.leaf;
	}
	burst->fetches += count;
	pending->count = left;
}

/* Probes the first key of each address from `first` up to `count`. */
hot_inline void probe_first_keys(struct burst *burst,
				 const struct family *family, size_t first,
				 size_t count, struct pending_paths *pending)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	const uint8_t *addresses = burst->addresses;

	for (size_t i = first; i < count; i++) {
		pending->numbers[i - first] = i;
		pending->paths[i - first] =
			first_path(table, &geometry, family,
				   address_at(addresses, family, i));
	}
	pending->count = count - first;
	probe_paths(burst, family, pending);
}

/* Tries ever shorter levels, and then the short table, for what is pending. */
hot_inline void probe_shorter_keys(struct burst *burst,
				   const struct family *family,
				   struct pending_paths *pending)
{
	int64_t end = end_of_paths(burst->table, family);

	while (pending->count) {
		size_t left = 0;

		for (size_t i = 0; i < pending->count; i++) {
			size_t number = pending->numbers[i];
			int64_t path = pending->paths[i];

			burst->values[number] = short_value(
				burst->table,
				burst->addresses[number * (family->width / 8)]);
			pending->paths[left] = path;
			pending->numbers[left] = number;
			left += path < end;
		}
		pending->count = left;
		probe_paths(burst, family, pending);
	}
}

/*
 * Looks the flagged addresses up in the long levels.  Each round probes one
 * more level for each address.  A route that is found replaces its value.
 */
hot_inline void probe_long_levels(struct burst *burst,
				  const struct family *family)
{
	const struct record_table *table = burst->table;
	uint32_t records[BURST];
	uint8_t list[BURST];
	uint16_t levels[BURST];
	size_t count = 0;

	for (uint64_t flagged = burst->flagged; flagged;
	     flagged &= flagged - 1) {
		list[count] = __builtin_ctzll(flagged);
		levels[count] = long_levels_of(
			table, family,
			address_at(burst->addresses, family, list[count]));
		count += levels[count] != 0;
	}
	for (size_t left = 0; count; count = left, left = 0) {
		for (size_t i = 0; i < count; i++) {
			struct hashed_key key = hashed_key_of(
				&table->geometry, family,
				address_at(burst->addresses, family, list[i]),
				floor_log2(levels[i]) * family->stride);

			records[i] =
				prefetch_record(table, &table->geometry, key);
		}
		burst->fetches += count;
		for (size_t i = 0; i < count; i++) {
			uint32_t *value = &burst->values[list[i]];
			uint32_t shorter = levels[i];
			uint32_t leaf = long_leaf(
				table, family, records[i],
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

/* Handles a direct leaf that is an escape or has its long flag set. */
own_registers void settle_flagged(struct burst *burst, size_t number,
				  uint64_t leaf)
{
	const struct record_table *table = burst->table;
	struct address address =
		address_at(burst->addresses, &family_ipv4, number);
	unsigned int leaf_log = table->geometry.leaf_log;
	bool unused = false;

	if (leaf == escape_leaf(leaf_log))
		leaf = probe_short_keys(table, &family_ipv4, address, &unused,
					&burst->fetches)
			       .leaf;
	else
		leaf &= ~top_bit(leaf_log);
	burst->values[number] =
		leaf_value(table, leaf, address_bits(address, 0, SHORT_BITS));
	burst->flagged |= UINT64_C(1) << number;
}

/* Looks up the addresses from `first` up to `count` in the direct keys. */
hot_inline void probe_direct_keys(struct burst *burst, unsigned int leaf_log,
				  size_t first, size_t count)
{
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;
	uint32_t fetches = 0;
	uint64_t entries[BURST];
	uint32_t records[BURST];

	for (size_t i = first; i < count; i++) {
		uint32_t key = ipv4_load(addresses + i * sizeof(uint32_t)) >>
			       (IPV4_BITS - DIRECT_BITS);
		uint64_t entry = direct_entry_of(table, leaf_log, key);
		uint32_t has_record = direct_has_record(entry, leaf_log);
		uint32_t record =
			direct_record(&geometry, key, entry) & -has_record;

		__builtin_prefetch((const char *)table + record);
		entries[i] = entry;
		records[i] = record;
		fetches += has_record;
	}
	burst->fetches += fetches;
	for (size_t i = first; i < count; i++) {
		const uint8_t *address = addresses + i * sizeof(uint32_t);
		uint32_t record = records[i];
		uint64_t leaf = pick(
			record,
			direct_record_leaf(table, leaf_log, record, address[2]),
			entries[i]);

		values[i] = leaf_value(table, leaf, address[0]);
		if (unlikely(leaf & top_bit(leaf_log)))
			settle_flagged(burst, i, leaf);
	}
}

#endif
