/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lookup of one address in the record layout (layout.h):
 *
 *	uint32_t fetches = 0;
 *	uint64_t counter = shared_load(&table->header.counter);
 *	uint32_t value = record_lookup(table, &family_ipv4, address, &fetches);
 *
 * The value is right if the counter is then still the same (region.h).  Start
 * reading at record_match(), near the end.  The kernels are made of the same
 * steps.  Nothing here needs the C library, and every loop has a constant
 * bound, so that it compiles for BPF.
 */
#ifndef HASHFIB_RECORDS_LOOKUP_H
#define HASHFIB_RECORDS_LOOKUP_H

#include "fib/engines/records/layout.h"

hot_inline uint32_t short_value(const struct record_table *table,
				uint8_t first_byte)
{
	return field_load(&table->short_table[first_byte]);
}

/* Turns an unflagged leaf into a value.  Leaf 0 uses the short table. */
hot_inline uint32_t leaf_value(const struct record_table *table, uint64_t leaf,
			       uint8_t first_byte)
{
	return pick(leaf, leaf - 1, short_value(table, first_byte));
}

/* Returns the offset of the record that a direct HIT entry leads to. */
hot_inline uint32_t direct_record(const struct record_geometry *geometry,
				  uint32_t key, uint64_t entry)
{
	return geometry->direct_buckets_at +
	       direct_part(geometry, key) * geometry->part_bytes +
	       ((uint32_t)entry & DIRECT_PLACE_MASK) * SLOT_BYTES;
}

/* Reads leaf `index`, modulo 64, of the direct record at `record`. */
hot_inline uint64_t direct_record_leaf(const struct record_table *table,
				       unsigned int leaf_log, size_t record,
				       unsigned int index)
{
	uint64_t ends = table_load(table, record, SLOT_LOG);
	size_t run = __builtin_popcountll(ends >> index % DIRECT_LEAVES);

	return table_load(table,
			  record + SLOT_BYTES + (run << (leaf_log - BYTE_LOG)),
			  leaf_log);
}

/*
 * Returns the direct leaf of an IPv4 address.  Traffic is a mix of keys with
 * and without a record, on which a branch would often be mispredicted.  A key
 * without one therefore reads the header instead, and ignores the result.
 */
hot_inline uint64_t direct_leaf_of(const struct record_table *table,
				   unsigned int leaf_log, uint32_t address,
				   uint32_t *fetches)
{
	uint32_t key = address >> (IPV4_BITS - DIRECT_BITS);
	uint64_t entry = direct_entry_of(table, leaf_log, key);
	uint32_t has_record = direct_has_record(entry, leaf_log);
	uint32_t record = direct_record(&table->geometry, key, entry);
	uint64_t leaf =
		direct_record_leaf(table, leaf_log, record & -has_record,
				   address >> (IPV4_BITS - DIRECT_LEAF_LENGTH));

	*fetches += has_record;
	return pick(has_record, leaf, entry);
}

/* Reads the HIT entry of a key's group: a hash function and a slot. */
hot_inline uint32_t hashed_entry(const struct record_table *table,
				 const struct record_geometry *geometry,
				 struct hashed_key key)
{
	return table_load(table,
			  geometry->hit_at + key.group * sizeof(uint16_t),
			  HALF_LOG);
}

/* Returns the offset at which a key's record lies, if the key exists. */
hot_inline uint32_t hashed_record(const struct record_geometry *geometry,
				  struct hashed_key key, uint32_t entry)
{
	uint32_t bucket = hashed_bucket(key.hash, entry >> BUCKET_SLOTS_LOG,
					geometry->buckets);

	return geometry->buckets_at + bucket * CACHE_LINE +
	       entry % BUCKET_SLOTS * SLOT_BYTES;
}

/* Returns false only if no key of a filtered level has this tag. */
hot_inline bool filter_has(const struct record_table *table,
			   const struct record_geometry *geometry, int64_t tag)
{
	uint32_t bit = filter_bit(geometry, tag);
	uint32_t word = table_load(
		table, geometry->filter_at + bit / WORD_BITS * sizeof(word),
		WORD_LOG);

	return word >> bit % WORD_BITS & 1;
}

/*
 * A path is a short key's tag, followed by the bits that pick its leaf.  That
 * tag is in turn the path of the next shorter level.  Returns the path at the
 * longest level that the filter does not rule out for `address`.
 */
hot_inline int64_t first_path(const struct record_table *table,
			      const struct record_geometry *geometry,
			      const struct family *family,
			      struct address address)
{
	int64_t longest =
		short_tag(address, family->last_short_level + family->stride);
	int64_t second = longest >> family->stride;
	int64_t third = second >> family->stride;

	return pick(filter_has(table, geometry, second), longest,
		    pick(filter_has(table, geometry, third), second, third));
}

hot_inline unsigned int path_leaf(const struct family *family, int64_t path)
{
	return path & ((1U << family->stride) - 1);
}

hot_inline int64_t head_tag(uint64_t head)
{
	return (int64_t)head >> TAG_SHIFT;
}

/* Returns the head of the record at `record` if it is this key's, or else 0. */
hot_inline uint64_t hashed_head(const struct record_table *table, size_t record,
				int64_t tag, struct address address,
				unsigned int level)
{
	uint64_t head = table_load(table, record, SLOT_LOG);
	uint64_t differ = head_tag(head) ^ tag;

	for (unsigned int i = 0; key_slots(level) && i < LONG_KEY_SLOTS; i++)
		differ |= table_load(table, record + (1 + i) * SLOT_BYTES,
				     SLOT_LOG) ^
			  long_key_slot(address, level, i);
	return pick(differ, 0, head);
}

/* Returns all ones for a record's head, and 0 for a head of 0. */
hot_inline uint32_t head_mask(uint64_t head)
{
	return (int64_t)head >> (SLOT_BITS - 1);
}

hot_inline unsigned int head_leaf_log(uint64_t head)
{
	return BYTE_LOG + (head >> WIDTH_SHIFT & WIDTH_MASK);
}

/* Loads a field whose offset counts from its slot's low end, on any machine. */
hot_inline uint32_t slot_field(const struct record_table *table, size_t offset,
			       unsigned int log)
{
	if (IS_BIG_ENDIAN)
		offset ^= SLOT_BYTES - (1U << (log - BYTE_LOG));
	return table_load(table, offset, log);
}

struct hashed_leaf {
	uint32_t leaf;
	/* The description of the leaf's row, or 0 if it has none. */
	uint32_t row;
};

/*
 * Reads leaf `index` of a hashed record, whose rows are at `rows_at`.  If
 * `head` is 0, the leaf is meaningless and the caller must discard it.
 */
hot_inline struct hashed_leaf
hashed_record_leaf(const struct record_table *table, size_t rows_at,
		   uint64_t head, unsigned int index)
{
	/* Keep the described rows up to the leaf's own, at the top bit. */
	int32_t so_far = (uint32_t)head << (~(index / ROW_LEAVES) % WORD_BITS);
	size_t count = __builtin_popcount(so_far);
	uint32_t latest = pick(
		count,
		slot_field(table, rows_at + (count - 1) * ROW_BYTES, WORD_LOG),
		0);
	uint32_t own = latest & (so_far >> (WORD_BITS - 1));
	/* The low byte of a description is the row's last run. */
	size_t run =
		(uint8_t)(latest -
			  __builtin_popcount(own >> (index | ROW_ENDS_SHIFT) %
							    WORD_BITS));
	size_t leaves_at =
		rows_at +
		(size_t)__builtin_popcount((uint16_t)head) * ROW_BYTES;
	uint32_t leaf;

	if (likely(!(head & WIDTH_MASK << WIDTH_SHIFT)))
		leaf = slot_field(table, leaves_at + run, BYTE_LOG);
	else if (head_leaf_log(head) == HALF_LOG)
		leaf = slot_field(table, leaves_at + 2 * run, HALF_LOG);
	else
		leaf = slot_field(
			table,
			leaves_at + (run << (head_leaf_log(head) - BYTE_LOG)),
			WORD_LOG);
	return (struct hashed_leaf){ leaf, own };
}

/* Returns the offset of a record's rows, or during a rewrite of their copy. */
hot_inline size_t rows_offset(const struct record_table *table, size_t record,
			      uint64_t head, unsigned int level)
{
	const struct record_geometry *geometry = &table->geometry;

	if (unlikely(head & HEAD_REWRITING))
		return geometry->buckets_at +
		       (size_t)field_load(&geometry->buckets) * CACHE_LINE;
	return record + (1 + key_slots(level)) * SLOT_BYTES;
}

/* Tells whether a long prefix may lie under leaf `index` of a hashed key. */
hot_inline bool row_has_long_flag(uint32_t row, unsigned int index)
{
	return unlikely(row & ROW_FLAGS_MASK) &&
	       row >> (ROW_FLAGS_SHIFT + index % ROW_LEAVES / 2) & 1;
}

/* Returns the long levels that may have a key for a flagged address. */
hot_inline uint32_t long_levels_of(const struct record_table *table,
				   const struct family *family,
				   struct address address)
{
	const struct record_geometry *geometry = &table->geometry;
	size_t entry = long_levels_entry(family, address, geometry->seed,
					 geometry->long_levels_bits);

	return table_load(table,
			  geometry->long_levels_at + entry * sizeof(uint16_t),
			  HALF_LOG) &
	       family_long_levels(family);
}

hot_inline uint32_t short_levels(const struct record_table *table,
				 const struct family *family)
{
	return family_short_levels(family, shared_load(&table->levels));
}

/* Returns the number of the lowest set bit.  `word` must not be 0. */
hot_inline int lowest_set_bit(uint32_t word)
{
#ifdef __bpf__
	/* Clang 14 cannot count zeros for BPF; the asm hides the idiom. */
	uint32_t below = ~word & (word - 1);

	__asm__("" : "+r"(below));
	return __builtin_popcount(below);
#else
	return __builtin_ctz(word);
#endif
}

/*
 * Paths are negative, and so grow as they get shorter.  Returns the first path
 * that is too short for any level that has keys.
 */
hot_inline int64_t end_of_paths(const struct record_table *table,
				const struct family *family)
{
	uint32_t levels = short_levels(table, family) |
			  family_level_bit(family, family->last_short_level);

	return -(INT64_C(1) << (lowest_set_bit(levels) + 1) * family->stride);
}

/* The result of a search.  A leaf of 0 means that the short table answers. */
struct record_match {
	uint32_t leaf;
	/* The tag of the hashed key, or 0 for a direct key. */
	int64_t tag;
};

/* Probes the short levels, longest first, until one has a route. */
hot_inline struct record_match
probe_short_keys(const struct record_table *table, const struct family *family,
		 struct address address, bool *flagged, uint32_t *fetches)
{
	const struct record_geometry *geometry = &table->geometry;
	int64_t path = first_path(table, geometry, family, address);

	for (unsigned int i = 0; i < family->last_short_level / family->stride;
	     i++) {
		struct hashed_key key =
			key_of_tag(geometry, path >> family->stride);
		size_t record = hashed_record(
			geometry, key, hashed_entry(table, geometry, key));
		uint64_t head = table_load(table, record, SLOT_LOG);

		/* Much traffic goes to the few records that span two lines. */
		__builtin_prefetch((const char *)table + record + CACHE_LINE);
		(*fetches)++;
		if (likely(head_tag(head) == key.tag)) {
			struct hashed_leaf found = hashed_record_leaf(
				table,
				rows_offset(table, record, head,
					    family->last_short_level),
				head, path_leaf(family, path));

			if (row_has_long_flag(found.row,
					      path_leaf(family, path)))
				*flagged = true;
			if (likely(found.leaf))
				return (struct record_match){ found.leaf,
							      key.tag };
		}
		path = key.tag;
		if (path >= end_of_paths(table, family))
			break;
	}
	return (struct record_match){ 0 };
}

/* Returns an address's leaf at a long level, or 0 if its key is not there. */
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
	return hashed_record_leaf(table,
				  rows_offset(table, record, head, level), head,
				  address_bits(address, level, family->stride))
		       .leaf &
	       head_mask(head);
}

/* Probes the long levels of a flagged address, longest first. */
hot_inline struct record_match probe_long_keys(const struct record_table *table,
					       const struct family *family,
					       struct address address,
					       uint32_t *fetches)
{
	const struct record_geometry *geometry = &table->geometry;
	uint32_t levels = long_levels_of(table, family, address);

	for (unsigned int level = family->width - family->stride;
	     level > family->last_short_level; level -= family->stride) {
		struct hashed_key key;
		uint32_t record;
		uint32_t leaf;

		if (!(levels & family_level_bit(family, level)))
			continue;
		key = hashed_key_of(geometry, family, address, level);
		record = hashed_record(geometry, key,
				       hashed_entry(table, geometry, key));
		leaf = long_leaf(table, family, record, address, level);
		(*fetches)++;
		if (leaf)
			return (struct record_match){ leaf, key.tag };
	}
	return (struct record_match){ 0 };
}

/* Calls direct_leaf_of() with a constant width, for the compiler to fold. */
hot_inline uint64_t any_direct_leaf(const struct record_table *table,
				    unsigned int leaf_log, uint32_t address,
				    uint32_t *fetches)
{
	if (leaf_log == BYTE_LOG)
		return direct_leaf_of(table, BYTE_LOG, address, fetches);
	if (leaf_log == HALF_LOG)
		return direct_leaf_of(table, HALF_LOG, address, fetches);
	if (leaf_log == WORD_LOG)
		return direct_leaf_of(table, WORD_LOG, address, fetches);
	return direct_leaf_of(table, SLOT_LOG, address, fetches);
}

/*
 * Finds an address's leaf.  The direct keys answer if the table has any, and
 * otherwise, or after an escape, the short hashed keys do.  If that leaf has
 * its long flag set, a route among the long keys takes precedence.
 */
hot_inline struct record_match record_match(const struct record_table *table,
					    const struct family *family,
					    struct address address,
					    uint32_t *fetches)
{
	unsigned int leaf_log = table->geometry.leaf_log;
	struct record_match match = { 0 };
	struct record_match longer;
	bool use_levels = true;
	bool flagged = false;

	if (is_ipv4(family) && leaf_log) {
		uint64_t leaf = any_direct_leaf(
			table, leaf_log, address.high >> WORD_BITS, fetches);

		match.leaf = leaf & ~top_bit(leaf_log);
		flagged = leaf & top_bit(leaf_log);
		use_levels = leaf == escape_leaf(leaf_log);
	}
	if (use_levels)
		match = probe_short_keys(table, family, address, &flagged,
					 fetches);
	if (likely(!flagged))
		return match;
	longer = probe_long_keys(table, family, address, fetches);
	return longer.leaf ? longer : match;
}

/* Returns the value, or all ones for no route.  Adds to the bucket fetches. */
hot_inline uint32_t record_lookup(const struct record_table *table,
				  const struct family *family,
				  struct address address, uint32_t *fetches)
{
	return leaf_value(table,
			  record_match(table, family, address, fetches).leaf,
			  address_bits(address, 0, SHORT_BITS));
}

#endif
