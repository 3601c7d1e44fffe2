/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bulk lookup of the vector kernels: layout.h's lookup, LANES addresses at
 * a time.  A kernel defines the types `vec` and `mask` and the primitives that
 * depend on its instruction set, and then includes this.
 *
 * A batch goes through each level in stages: all index reads, then all buckets,
 * then all leaves, so that the loads of a stage do not wait for one another.
 * Only the addresses that still have no leaf go on to the next level.
 *
 * On x86 every load acquires, and a vector load does not tear an aligned slot.
 */
#ifndef HASHFIB_HASHED_KERNEL_VECTOR_H
#define HASHFIB_HASHED_KERNEL_VECTOR_H

#include "hashed/hashed.h"

#define VECTORS (MAX_BATCH / LANES)

/* Lanes are packed with whole-vector stores, which need room beyond the last.
 */
union lanes {
	vec vectors[VECTORS + 1];
	uint32_t lanes[MAX_BATCH + LANES];
};

struct batch {
	/* The addresses without a leaf: their first two words, and numbers. */
	union lanes first;
	union lanes second;
	union lanes numbers;
	size_t count;
	/* Still every address, in order, so that `numbers` is not needed. */
	bool whole;
	/* Passed from stage to stage: word numbers and shifts. */
	union lanes at;
	union lanes shift;
	/* By address. */
	union lanes leaves;
	/* The addresses whose gate key bears a mark. */
	union lanes marked;
	size_t marked_count;
};

hot_inline vec splat(uint32_t x)
{
	return (vec){ 0 } + x;
}

hot_inline vec hash_lanes(vec x, vec function, uint32_t range)
{
	x = (x + function * HASH_STEP) * HASH_FIRST;
	x = (x ^ (x >> HASH_FOLD)) * HASH_SECOND;
	return multiply_high(x, range);
}

hot_inline vec lane_numbers(size_t vector)
{
	return lane_indices() + (uint32_t)(vector * LANES);
}

hot_inline void append(union lanes *list, size_t count, mask chosen, vec x)
{
	vec packed = compress(chosen, x);

	memcpy(&list->lanes[count], &packed, sizeof(packed));
}

struct key_lanes {
	vec head;
	vec tail;
};

hot_inline struct key_lanes keys_of(const struct family *family,
				    const struct batch *batch, size_t v,
				    unsigned int level)
{
	uint32_t kept = (uint32_t)(top_bits(level) >> 32);
	struct key_lanes key = { batch->first.vectors[v] & kept, splat(0) };

	if (is_ipv4(family))
		key.head |= 1U << (WORD_BITS - 1 - level);
	else if (level == family->gate)
		key.tail = batch->second.vectors[v] >> 24 | IPV6_GATE_TAG;
	else
		key.tail = splat(level / family->stride);
	return key;
}

hot_inline vec leaf_indices(const struct family *family,
			    const struct batch *batch, size_t v,
			    unsigned int level)
{
	const union lanes *word =
		level < WORD_BITS ? &batch->first : &batch->second;

	return word->vectors[v] << (level % WORD_BITS) >>
	       (WORD_BITS - family->stride);
}

/* Leaves in `at` the number of each key's first slot. */
hot_inline void read_index(const struct layout *layout,
			   const struct family *family, struct batch *batch,
			   unsigned int level)
{
	const struct layout l = *layout;
	const uint32_t *index = layout_words(layout, l.index_at);

	for (size_t v = 0; v * LANES < batch->count; v++) {
		struct key_lanes key = keys_of(family, batch, v, level);
		vec high = (key.head ^ l.seeds[0]) + key.tail * l.seeds[1];
		vec low = (key.head ^ l.seeds[2]) + key.tail * l.seeds[3];
		vec selector = splat(0);

		for (uint32_t way = 0; way < l.shape.ways; way++) {
			vec entry = hash_lanes(high, splat(way),
					       l.shape.part_entries) +
				    way * l.shape.part_entries;
			vec bit = entry << l.shape.entry_log;

			selector ^= gather(index, bit >> WORD_LOG) >>
				    (bit % WORD_BITS);
		}
		selector &= packed_mask(l.shape.entry_log);
		batch->at.vectors[v] =
			hash_lanes(low, selector, l.shape.buckets) *
			l.shape.bucket_size;
	}
}

/*
 * The slot of each key, or 0.  With an odd bucket size the last pair reaches
 * into the next bucket, which is harmless: any slot with the tag is the key's.
 */
hot_inline struct slot_lanes
find_slots(const uint64_t *slots, const struct family *family,
	   const uint32_t *numbers, uint32_t bucket_size, struct key_lanes key)
{
	struct slot_lanes found = { splat(0), splat(0) };

	for (uint32_t at = 0; at < bucket_size; at += 2) {
		struct slot_lanes pair[2];

		load_slot_pairs(slots + at, numbers, pair);
		for (int i = 0; i < 2; i++) {
			vec differ = pair[i].high ^ key.head;
			mask match;

			if (is_ipv4(family))
				differ >>= IPV4_TAG_SHIFT - WORD_BITS;
			else
				differ |= pair[i].low >> IPV6_TAG_SHIFT ^
					  key.tail;
			match = is_zero(differ);
			found.low = choose(match, pair[i].low, found.low);
			found.high = choose(match, pair[i].high, found.high);
		}
	}
	return found;
}

/* Points `at` and `shift` to the leaves that the words give; notes marks. */
hot_inline void locate_leaves(const struct family *family, struct batch *batch,
			      size_t v, vec runs_at, vec word, vec index,
			      unsigned int leaf_log)
{
	vec run = count_low_bits(word & ((splat(2) << index) - 2));
	mask marked;
	vec bit;

	if (is_ipv4(family)) {
		marked = not_zero(word & IPV4_MARK);
	} else {
		run += word >> WORD_RANK_SHIFT & WORD_RANK_MASK;
		marked = not_zero(word >> (WORD_MARKS_SHIFT + index / 2) & 1);
	}
	bit = run << leaf_log;
	batch->at.vectors[v] = runs_at + (bit >> WORD_LOG);
	batch->shift.vectors[v] = bit % WORD_BITS;
	/* Only the gate has marks, and it comes first. */
	if (batch->whole) {
		append(&batch->marked, batch->marked_count, marked,
		       lane_numbers(v));
		batch->marked_count += count_lanes(marked);
	}
}

/* With `last`, an IPv4 key that is not found leads to the direct table. */
hot_inline void read_buckets(const struct layout *layout,
			     const struct family *family, struct batch *batch,
			     unsigned int level, bool last)
{
	const struct layout l = *layout;

	for (size_t v = 0; v * LANES < batch->count; v++) {
		struct slot_lanes slot = find_slots(
			layout_slots(layout), family,
			&batch->at.lanes[v * LANES], l.shape.bucket_size,
			keys_of(family, batch, v, level));
		vec node = is_ipv4(family) ? slot.high << IPV4_NODE_SHIFT |
						     slot.low >> IPV4_NODE_SHIFT
					   : slot.low;

		node = ((node & (node_limit(family) - 1)) << l.unit_log) +
		       l.nodes_at;
		if (!is_ipv4(family)) {
			batch->at.vectors[v] = node;
			continue;
		}
		locate_leaves(family, batch, v, node, slot.low,
			      leaf_indices(family, batch, v, level),
			      l.leaf_log);
		if (last) {
			mask missed = is_zero(slot.high);
			vec bit = batch->first.vectors[v] >>
				  (WORD_BITS - l.direct_bits) << l.leaf_log;

			batch->at.vectors[v] =
				choose(missed, l.direct_at + (bit >> WORD_LOG),
				       batch->at.vectors[v]);
			batch->shift.vectors[v] =
				choose(missed, bit % WORD_BITS,
				       batch->shift.vectors[v]);
		}
	}
}

/* IPv6 keeps its words in the node. */
hot_inline void read_words(const struct layout *layout,
			   const struct family *family, struct batch *batch,
			   unsigned int level)
{
	unsigned int leaf_log = layout->leaf_log;

	for (size_t v = 0; v * LANES < batch->count; v++) {
		vec index = leaf_indices(family, batch, v, level);
		vec node = batch->at.vectors[v];
		vec word = gather(layout_words(layout, 0),
				  node + index / WORD_LEAVES);

		locate_leaves(family, batch, v, node + IPV6_NODE_WORDS, word,
			      index % WORD_LEAVES, leaf_log);
	}
}

hot_inline void locate_direct(const struct layout *layout, struct batch *batch)
{
	const struct layout l = *layout;

	for (size_t v = 0; v * LANES < batch->count; v++) {
		vec bit = batch->first.vectors[v] >> (WORD_BITS - l.direct_bits)
							     << l.leaf_log;

		batch->at.vectors[v] = l.direct_at + (bit >> WORD_LOG);
		batch->shift.vectors[v] = bit % WORD_BITS;
	}
}

/* Reads the leaves, and keeps the addresses that must look further. */
hot_inline void read_leaves(const struct layout *layout,
			    const struct family *family, struct batch *batch,
			    uint32_t final_from)
{
	uint32_t leaf_mask = packed_mask(layout->leaf_log);
	size_t count = batch->count;
	bool whole = batch->whole;
	size_t left = 0;

	for (size_t v = 0; v * LANES < count; v++) {
		vec at = batch->at.vectors[v];
		vec leaf = gather(layout_words(layout, 0), at) >>
				   batch->shift.vectors[v] &
			   leaf_mask;
		vec numbers = lane_numbers(v);
		mask again = both(both(is_zero(leaf), below(at, final_from)),
				  below(numbers, (uint32_t)count));

		if (whole) {
			batch->leaves.vectors[v] = leaf;
		} else {
			numbers = batch->numbers.vectors[v];
			for (size_t i = 0; i < MIN(LANES, count - v * LANES);
			     i++)
				batch->leaves.lanes[numbers[i]] = leaf[i];
		}
		append(&batch->numbers, left, again, numbers);
		append(&batch->first, left, again, batch->first.vectors[v]);
		if (!is_ipv4(family))
			append(&batch->second, left, again,
			       batch->second.vectors[v]);
		left += count_lanes(again);
	}
	batch->count = left;
	batch->whole = false;
}

hot_inline void load_batch(const struct family *family, struct batch *batch,
			   const uint8_t *addresses, size_t count)
{
	size_t size = family->width / 8;
	uint8_t rest[LANES * IPV6_BITS / 8];

	for (size_t v = 0; v * LANES < count; v++) {
		const uint8_t *from = addresses + v * LANES * size;

		if (count - v * LANES < LANES) {
			memset(rest, 0, LANES * size);
			from = memcpy(rest, from, (count - v * LANES) * size);
		}
		if (is_ipv4(family))
			batch->first.vectors[v] = load_ipv4(from);
		else
			load_ipv6(from, &batch->first.vectors[v],
				  &batch->second.vectors[v]);
	}
	batch->count = count;
	batch->whole = true;
	batch->marked_count = 0;
}

/* The rare long levels go address by address.  Returns the bucket fetches. */
hot_inline uint32_t follow_marks(const struct layout *layout,
				 const struct family *family, uint32_t levels,
				 struct batch *batch, const uint8_t *addresses,
				 size_t count)
{
	uint32_t fetches = 0;

	for (size_t i = 0; i < batch->marked_count; i++) {
		size_t number = batch->marked.lanes[i];
		struct way way;

		if (number >= count)
			break;
		way = probe_long(
			layout, family, levels,
			address_load(addresses + number * (family->width / 8),
				     family->width));
		fetches += way.fetches;
		if (way.leaf)
			batch->leaves.lanes[number] = way.leaf;
	}
	return fetches;
}

/* Returns the misses. */
hot_inline uint32_t store_values(const struct batch *batch, uint32_t fallback,
				 size_t count, uint32_t *values)
{
	uint32_t empty = 0;

	for (size_t v = 0; v * LANES < count; v++) {
		vec leaf = batch->leaves.vectors[v];
		vec value = choose(is_zero(leaf), splat(fallback), leaf - 1);

		empty += count_lanes(
			both(is_zero(leaf),
			     below(lane_numbers(v), (uint32_t)count)));
		if (count - v * LANES >= LANES)
			memcpy(values + v * LANES, &value, sizeof(value));
		else
			memcpy(values + v * LANES, &value,
			       (count - v * LANES) * sizeof(*values));
	}
	return fallback == HASHFIB_NO_ROUTE ? empty : 0;
}

hot_inline struct batch_counts lookup(const struct family *family,
				      const struct region_header *region,
				      const void *addresses, size_t count,
				      uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	uint32_t levels = shared_load(&layout->levels);
	uint32_t left = family_short_levels(family, levels);
	struct batch_counts counts = { 0 };
	struct batch batch;

	load_batch(family, &batch, addresses, count);
	while (left && batch.count) {
		unsigned int level = family_take_level(family, &left);

		counts.fetches += batch.count;
		read_index(layout, family, &batch, level);
		read_buckets(layout, family, &batch, level, !left);
		if (!is_ipv4(family))
			read_words(layout, family, &batch, level);
		read_leaves(layout, family, &batch, layout->direct_at);
	}
	locate_direct(layout, &batch);
	read_leaves(layout, family, &batch, 0);
	counts.fetches +=
		follow_marks(layout, family, levels, &batch, addresses, count);
	counts.misses = store_values(
		&batch, shared_load(&layout->default_value), count, values);
	return counts;
}

#endif
