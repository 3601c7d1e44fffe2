/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The steps of lookup.h for whole vectors of addresses.  Each stage is a loop
 * that reads the table at the offsets which the stage before has stored.  Few
 * instructions then wait for each load, so many loads are in flight at once.
 *
 * No atomic loads are needed: on x86 every load has acquire semantics, and a
 * vector load does not tear an aligned slot.
 */
#ifndef HASHFIB_RECORDS_KERNELS_VECTORS_H
#define HASHFIB_RECORDS_KERNELS_VECTORS_H

#include "fib/engines/records/kernels/scalar.h"

/* If under half of the addresses have a record, only theirs are read. */
#define FEW_RECORDS 2

/* A word for each address of a burst. */
union lanes {
	vec vectors[BURST / LANES];
	uint32_t lanes[BURST];
};

#define FOR_VECTORS(v, count) for (size_t v = 0; (v) < (count) / LANES; (v)++)

hot_inline vec splat(uint32_t x)
{
	return (vec){ 0 } + x;
}

hot_inline mask is_zero(vec x)
{
	return has_none(x, x);
}

hot_inline vec vector_at(const uint32_t *words, size_t first)
{
	vec x;

	memcpy(&x, words + first, sizeof(x));
	return x;
}

hot_inline void store_values(uint32_t *values, size_t v, vec x)
{
	memcpy(values + v * LANES, &x, sizeof(x));
}

/* Turns a mask for vector `v` into a set of the burst's addresses. */
hot_inline uint64_t burst_bits(mask chosen, size_t v)
{
	return (uint64_t)lane_bits(chosen) << v * LANES;
}

/* Reads the fields of 2^log bits at the byte offsets in vector `v`. */
hot_inline vec read_fields(const void *base, const union lanes *offsets,
			   size_t v, unsigned int log)
{
	return read_lanes(base, &offsets->lanes[v * LANES], log);
}

/*
 * Prefetches the addresses that follow a burst in memory, which are usually the
 * next burst.  A slow stage calls this for one vector at a time, since
 * prefetching them all at once would hold up the lookup's own loads.
 */
hot_inline void prefetch_next_burst(const struct burst *burst,
				    const struct family *family, size_t count,
				    size_t v)
{
	size_t width = family->width / 8;

	for (size_t at = 0; at < LANES * width; at += CACHE_LINE)
		__builtin_prefetch(burst->addresses +
				   (count + v * LANES) * width + at);
}

/* Takes the value from the short table where the direct leaf was 0. */
hot_inline void read_short_table(const struct burst *burst, size_t count,
				 union lanes *offsets)
{
	const uint32_t *table = burst->table->short_table;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;

	FOR_VECTORS(v, count)
		offsets->vectors[v] = (load_ipv4(addresses + v * sizeof(vec)) >>
				       (IPV4_BITS - SHORT_BITS)) *
				      (uint32_t)sizeof(*table);
	FOR_VECTORS(v, count) {
		vec value = vector_at(values, v * LANES);

		store_values(values, v,
			     choose(is_zero(~value),
				    read_fields(table, offsets, v, WORD_LOG),
				    value));
	}
}

/*
 * Reads the direct HIT.  Stores each entry, and the offset of its record or 0,
 * and returns the addresses that have a record.
 */
hot_inline uint64_t read_direct_hit(const struct burst *burst,
				    unsigned int leaf_log, size_t count,
				    union lanes *entries, union lanes *records)
{
	const unsigned int log = direct_entry_log(leaf_log);
	const struct record_table *table = burst->table;
	const struct record_geometry geometry = table->geometry;
	uint64_t with_record = 0;

	FOR_VECTORS(v, count) {
		vec key = load_ipv4(burst->addresses + v * sizeof(vec)) >>
			  (IPV4_BITS - DIRECT_BITS);

		entries->vectors[v] = key << (log - BYTE_LOG);
		records->vectors[v] =
			geometry.direct_buckets_at +
			(key * geometry.part_seed >> geometry.part_shift) *
				geometry.part_bytes;
	}
	FOR_VECTORS(v, count) {
		vec entry = read_fields(table + 1, entries, v, log);
		mask has_record = has_any(entry, splat(top_bit(log)));

		prefetch_next_burst(burst, &family_ipv4, count, v);
		entries->vectors[v] = entry;
		records->vectors[v] =
			choose(has_record,
			       records->vectors[v] +
				       (entry & DIRECT_PLACE_MASK) * SLOT_BYTES,
			       splat(0));
		with_record |= burst_bits(has_record, v);
	}
	return with_record;
}

hot_inline uint32_t record_leaf_at(const struct record_table *table,
				   const uint8_t *addresses,
				   unsigned int leaf_log,
				   const union lanes *records, size_t i)
{
	/* A record of wide leaves often runs on into the next cache line. */
	if (leaf_log > BYTE_LOG)
		__builtin_prefetch((const char *)table + records->lanes[i] +
				   CACHE_LINE);
	return direct_record_leaf(table, leaf_log, records->lanes[i],
				  addresses[i * sizeof(uint32_t) + 2]);
}

/* Looks up `count` addresses, which fill whole vectors, in the direct keys. */
hot_inline void direct_vectors(struct burst *burst, unsigned int leaf_log,
			       size_t count)
{
	const struct record_table *table = burst->table;
	const uint8_t *addresses = burst->addresses;
	uint32_t *values = burst->values;
	union lanes entries;
	union lanes records;
	union lanes leaves;
	uint64_t with_record =
		read_direct_hit(burst, leaf_log, count, &entries, &records);
	size_t fetches = __builtin_popcountll(with_record);
	uint64_t flagged = 0;
	uint64_t empty = 0;

	burst->fetches += fetches;
	if (fetches * FEW_RECORDS < count) {
		FOR_VECTORS(v, count)
			leaves.vectors[v] = splat(0);
		for (; with_record; with_record &= with_record - 1) {
			size_t i = __builtin_ctzll(with_record);

			leaves.lanes[i] = record_leaf_at(table, addresses,
							 leaf_log, &records, i);
		}
	} else {
		FOR_VECTORS(v, count)
#pragma GCC unroll 16
			for (size_t i = 0; i < LANES; i++)
				leaves.lanes[v * LANES + i] = record_leaf_at(
					table, addresses, leaf_log, &records,
					v * LANES + i);
	}
	FOR_VECTORS(v, count) {
		vec leaf = choose(is_zero(records.vectors[v]),
				  entries.vectors[v], leaves.vectors[v]);

		store_values(values, v, leaf - 1);
		flagged |=
			burst_bits(has_any(leaf, splat(top_bit(leaf_log))), v);
		empty |= lane_bits(is_zero(leaf));
	}
	if (empty)
		read_short_table(burst, count, &records);
	for (; unlikely(flagged); flagged &= flagged - 1)
		settle_flagged(burst, __builtin_ctzll(flagged),
			       leaves.lanes[__builtin_ctzll(flagged)]);
}

/* The halves of short_tag(), and the bits that pick the key's leaf. */
struct key_lanes {
	vec low;
	vec high;
	vec index;
};

/* The data that each stage of a hashed lookup passes on to the next. */
struct hashed_lanes {
	union lanes low;
	union lanes high;
	union lanes index;
	/* The offsets at which the next stage reads. */
	union lanes offsets;
	/* Scratch space.  Each stage says what it leaves here. */
	union lanes first;
	union lanes second;
};

hot_inline struct key_lanes keys_at(const struct family *family, vec first,
				    vec second, unsigned int level)
{
	uint64_t lead = short_tag((struct address){ 0 }, level);
	struct key_lanes key = { first, splat(lead >> WORD_BITS),
				 (level < WORD_BITS ? first : second)
						 << level % WORD_BITS >>
					 (WORD_BITS - family->stride) };

	if (level < WORD_BITS)
		key.low = first >> (WORD_BITS - level) | (uint32_t)lead;
	if (level > WORD_BITS) {
		key.low = first << level % WORD_BITS |
			  second >> (SLOT_BITS - level);
		key.high |= first >> (SLOT_BITS - level);
	}
	return key;
}

hot_inline struct key_lanes keys_of(const struct burst *burst,
				    const struct family *family, size_t v,
				    unsigned int level)
{
	const uint8_t *addresses =
		burst->addresses + v * LANES * (family->width / 8);
	vec first = load_ipv4(addresses);
	vec second = first;

	if (!is_ipv4(family))
		load_ipv6(addresses, &first, &second);
	return keys_at(family, first, second, level);
}

hot_inline vec filter_bits_of(const struct record_geometry *geometry, vec low)
{
	return low * geometry->filter_seed >> geometry->filter_shift;
}

/* Goes one level shorter in the lanes whose key the filter rules out. */
hot_inline struct key_lanes shorten(const struct family *family,
				    struct key_lanes key, mask absent)
{
	const unsigned int stride = family->stride;

	return (struct key_lanes){
		choose(absent,
		       key.low >> stride | key.high << (WORD_BITS - stride),
		       key.low),
		choose(absent, key.high >> stride | ~(UINT32_MAX >> stride),
		       key.high),
		choose(absent, key.low & ((1U << stride) - 1), key.index),
	};
}

/*
 * Lets the filter pick each address's first key.  Leaves the key's hash in
 * `first`, and the offset of its group's HIT entry in `offsets`.
 */
hot_inline void choose_keys(const struct burst *burst,
			    const struct family *family, size_t count,
			    struct hashed_lanes *lanes)
{
	const struct record_geometry geometry = burst->table->geometry;
	const char *filter = (const char *)burst->table + geometry.filter_at;
	uint32_t seed_low = (uint32_t)geometry.seed;
	uint32_t seed_high = geometry.seed >> WORD_BITS;
	union lanes bits[2];

	FOR_VECTORS(v, count) {
		struct key_lanes key =
			keys_of(burst, family, v, family->last_short_level);
		vec shorter = key.low >> family->stride |
			      key.high << (WORD_BITS - family->stride);

		lanes->low.vectors[v] = key.low;
		lanes->high.vectors[v] = key.high;
		lanes->index.vectors[v] = key.index;
		bits[0].vectors[v] = filter_bits_of(&geometry, key.low);
		bits[1].vectors[v] = filter_bits_of(&geometry, shorter);
		lanes->first.vectors[v] = bits[0].vectors[v] / 8;
		lanes->second.vectors[v] = bits[1].vectors[v] / 8;
	}
	FOR_VECTORS(v, count) {
		struct key_lanes key = { lanes->low.vectors[v],
					 lanes->high.vectors[v],
					 lanes->index.vectors[v] };
		vec longest = read_fields(filter, &lanes->first, v, WORD_LOG) >>
			      bits[0].vectors[v] % 8;
		vec next = read_fields(filter, &lanes->second, v, WORD_LOG) >>
			   bits[1].vectors[v] % 8;
		vec hash;

		prefetch_next_burst(burst, family, count, v);
		key = shorten(family, key, has_none(longest, splat(1)));
		key = shorten(family, key, has_none(longest | next, splat(1)));
		hash = multiply_high(key.low, seed_low) + key.low * seed_high +
		       key.high * seed_low;
		lanes->low.vectors[v] = key.low;
		lanes->high.vectors[v] = key.high;
		lanes->index.vectors[v] = key.index;
		lanes->first.vectors[v] = hash;
		lanes->offsets.vectors[v] =
			multiply_high((hash ^ key.low * seed_low) *
					      GOLDEN_RATIO,
				      geometry.groups) *
			(uint32_t)sizeof(uint16_t);
	}
}

/* Reads the HIT entries, and leaves each record's slot in `offsets`. */
hot_inline void read_hashed_hit(const struct record_table *table, size_t count,
				struct hashed_lanes *lanes)
{
	const char *hit = (const char *)table + table->geometry.hit_at;
	uint32_t buckets = table->geometry.buckets;

	FOR_VECTORS(v, count) {
		vec entry = read_fields(hit, &lanes->offsets, v, HALF_LOG);
		vec spread =
			(lanes->first.vectors[v] ^ entry >> BUCKET_SLOTS_LOG) *
			GOLDEN_RATIO;

		lanes->offsets.vectors[v] =
			multiply_high(spread, buckets) * BUCKET_SLOTS +
			entry % BUCKET_SLOTS;
	}
}

/*
 * Reads the records' heads.  Leaves the offset of the row's description in
 * `offsets`, and that of the record's leaves in `second`.  `first` gets the low
 * half of the head with its top bit set, or 0 if the record is another key's.
 */
hot_inline void read_heads(const uint64_t *slots, uint32_t buckets,
			   size_t count, struct hashed_lanes *lanes)
{
	const uint32_t tag_bits = UINT32_MAX << TAG_SHIFT;

	FOR_VECTORS(v, count) {
		vec rows = (lanes->offsets.vectors[v] + 1) * SLOT_BYTES;
		vec low = lanes->low.vectors[v];
		vec up_to_own =
			(splat(2) << lanes->index.vectors[v] / ROW_LEAVES) - 1;
		struct slot_lanes pair[2];
		vec differ;
		vec head;

		load_slot_pairs(slots, &lanes->offsets.lanes[v * LANES], pair);
		differ = (pair[0].high ^ (lanes->high.vectors[v] << TAG_SHIFT |
					  low >> (WORD_BITS - TAG_SHIFT))) |
			 ((pair[0].low ^ low << TAG_SHIFT) & tag_bits);
		head = choose(is_zero(differ), pair[0].low | tag_bits,
			      splat(0));
		rows = choose(has_none(head, splat(HEAD_REWRITING)), rows,
			      splat(buckets * CACHE_LINE));
		lanes->first.vectors[v] = head;
		lanes->second.vectors[v] =
			rows + count_low_bits(head & UINT16_MAX) * ROW_BYTES;
		lanes->offsets.vectors[v] =
			rows - ROW_BYTES +
			count_low_bits(head & up_to_own) * ROW_BYTES;
	}
}

/* Reads the rows, leaves the leaves' offsets, and returns the flagged set. */
hot_inline uint64_t read_rows(const uint64_t *slots, size_t count,
			      struct hashed_lanes *lanes)
{
	uint64_t flagged = 0;

	FOR_VECTORS(v, count) {
		vec head = lanes->first.vectors[v];
		vec index = lanes->index.vectors[v] % ROW_LEAVES;
		vec own_bit = splat(1) << lanes->index.vectors[v] / ROW_LEAVES;
		vec latest = choose(
			has_none(head, 2 * own_bit - 1), splat(0),
			read_fields(slots, &lanes->offsets, v, WORD_LOG));
		vec own = choose(has_none(head, own_bit), splat(0), latest);
		vec run = (latest -
			   count_low_bits(own >> ROW_ENDS_SHIFT >> index)) &
			  UINT8_MAX;

		lanes->offsets.vectors[v] =
			lanes->second.vectors[v] +
			(run << (head >> WIDTH_SHIFT & WIDTH_MASK));
		flagged |= burst_bits(
			has_any(own >> index / 2, splat(1U << ROW_FLAGS_SHIFT)),
			v);
	}
	return flagged;
}

/* Probes each address's first key.  Those without a route join `pending`. */
hot_inline void hashed_vectors(struct burst *burst, const struct family *family,
			       size_t count, struct pending_paths *pending)
{
	const struct record_table *table = burst->table;
	const uint64_t *slots = (const void *)((const char *)table +
					       table->geometry.buckets_at);
	uint32_t *values = burst->values;
	struct hashed_lanes lanes;
	uint64_t empty = 0;

	choose_keys(burst, family, count, &lanes);
	read_hashed_hit(table, count, &lanes);
	read_heads(slots, table->geometry.buckets, count, &lanes);
	burst->flagged |= read_rows(slots, count, &lanes);
	burst->fetches += count;
	FOR_VECTORS(v, count) {
		vec head = lanes.first.vectors[v];
		vec width = head >> WIDTH_SHIFT & WIDTH_MASK;
		/* A leaf of 64 bits is read as one of 32. */
		vec bits = splat(8) << (width - (width & width >> 1));
		vec leaf =
			choose(is_zero(head), splat(0),
			       read_fields(slots, &lanes.offsets, v, WORD_LOG) &
				       UINT32_MAX >> (WORD_BITS - bits));

		store_values(values, v, leaf - 1);
		empty |= burst_bits(is_zero(leaf), v);
	}
	for (; empty; empty &= empty - 1) {
		size_t i = __builtin_ctzll(empty);

		pending->numbers[pending->count] = i;
		pending->paths[pending->count++] =
			(int64_t)((uint64_t)lanes.high.lanes[i] << WORD_BITS |
				  lanes.low.lanes[i]);
	}
}

#endif
