/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One level of a bulk lookup: layout.h's probe, for a list of addresses.
 *
 * The list goes through stages, each a short loop that either computes or
 * loads.  Few instructions then wait for each load, so many loads are in flight
 * at once.  Fusing the loops measures slower.
 *
 * On x86 every load acquires, and a vector load does not tear an aligned slot.
 */
#ifndef HASHFIB_HASHED_KERNEL_LEVEL_H
#define HASHFIB_HASHED_KERNEL_LEVEL_H

#include "hashed/kernel_list.h"

/*
 * Asks for the line that a later stage will read.  That pays only with a single
 * lane, where each load has the most instructions waiting for it.
 */
hot_inline void ask_for(const void *base, const union lanes *lanes, size_t v,
			size_t size)
{
	if (LANES == 1)
		__builtin_prefetch((const char *)base + lanes->lanes[v] * size);
}

hot_inline vec hash_lanes(vec x, vec function, uint32_t range)
{
	x = (x + function * HASH_STEP) * HASH_FIRST;
	x = (x ^ (x >> HASH_FOLD)) * HASH_SECOND;
	return multiply_high(x, range);
}

struct key_lanes {
	vec head;
	vec tail;
};

hot_inline struct key_lanes keys_of(const struct family *family,
				    const struct list *list, size_t v,
				    unsigned int level)
{
	uint32_t kept = (uint32_t)(top_bits(level) >> 32);
	struct key_lanes key = { list->first.vectors[v] & kept, splat(0) };

	if (is_ipv4(family))
		key.head |= 1U << (WORD_BITS - 1 - level);
	else if (level == family->gate)
		key.tail = list->second.vectors[v] >> 24 | IPV6_GATE_TAG;
	else
		key.tail = splat(level / family->stride);
	return key;
}

hot_inline vec low_digests(const struct layout *l, struct key_lanes key)
{
	return (key.head ^ l->seeds[2]) + key.tail * l->seeds[3];
}

hot_inline vec index_entries(const struct layout *l, struct key_lanes key,
			     uint32_t way)
{
	vec high = (key.head ^ l->seeds[0]) + key.tail * l->seeds[1];

	return hash_lanes(high, splat(way), l->shape.part_entries) +
	       way * l->shape.part_entries;
}

/* From keys to their selectors. */
hot_inline void read_index(const struct batch *batch, const struct layout *l,
			   const struct family *family, struct list *list,
			   unsigned int level)
{
	const uint32_t *index = layout_words(batch->layout, l->index_at);
	const struct shape *shape = &l->shape;
	uint32_t keep = packed_mask(shape->entry_log);

	if (shape->ways == 1 && shape->entry_log == LEAF_BYTE_LOG) {
		FOR_VECTORS(v, list)
			list->leaves.vectors[v] = index_entries(
				l, keys_of(family, list, v, level), 0);
		read_at(index, list, &list->leaves, keep);
		return;
	}
	FOR_VECTORS(v, list) {
		struct key_lanes key = keys_of(family, list, v, level);
		vec selector = splat(0);

		for (uint32_t way = 0; way < shape->ways; way++) {
			vec bit = index_entries(l, key, way)
				  << shape->entry_log;

			selector ^= gather(index, bit / 8) >> (bit % 8);
		}
		list->leaves.vectors[v] = selector & keep;
	}
}

/*
 * Updates `found` with the slots of the keys in these buckets.  With an odd
 * size the last pair reaches into the next bucket, which is harmless: any slot
 * with the tag is the key's.
 */
hot_inline struct slot_lanes
search_buckets(const uint64_t *slots, const struct family *family,
	       const uint32_t *numbers, uint32_t bucket_size,
	       struct key_lanes key, struct slot_lanes found)
{
	for (uint32_t at = 0; at < bucket_size; at += 2) {
		struct slot_lanes pair[2];

		load_slot_pairs(slots + at, numbers, pair);
#pragma GCC unroll 2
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

/* The slot of each key, or 0. */
hot_inline struct slot_lanes find_slots(const uint64_t *slots,
					const struct layout *l,
					const struct family *family,
					const uint32_t *numbers,
					struct key_lanes key)
{
	const struct shape *shape = &l->shape;
	struct slot_lanes found = { splat(0), splat(0) };

	found = search_buckets(slots, family, numbers, shape->bucket_size, key,
			       found);
	for (uint32_t choice = 1; choice < shape->choices; choice++) {
		vec buckets = hash_lanes(low_digests(l, key), splat(choice),
					 shape->part_buckets) +
			      choice * shape->part_buckets;
		vec first = buckets * shape->bucket_size;
		uint32_t others[LANES];

		memcpy(others, &first, sizeof(others));
		found = search_buckets(slots, family, others,
				       shape->bucket_size, key, found);
	}
	return found;
}

/* From selectors to slots: the low halves, and in `extra` the high ones. */
hot_inline void read_buckets(struct batch *batch, const struct layout *l,
			     const struct family *family, struct list *list,
			     unsigned int level)
{
	const uint64_t *slots = layout_slots(batch->layout);

	FOR_VECTORS(v, list) {
		list->leaves.vectors[v] =
			hash_lanes(
				low_digests(l, keys_of(family, list, v, level)),
				list->leaves.vectors[v],
				l->shape.part_buckets) *
			l->shape.bucket_size;
		ask_for(slots, &list->leaves, v, sizeof(*slots));
	}
	FOR_VECTORS(v, list) {
		struct slot_lanes slot = find_slots(
			slots, l, family, &list->leaves.lanes[v * LANES],
			keys_of(family, list, v, level));

		list->leaves.vectors[v] = slot.low;
		if (is_ipv4(family))
			batch->extra.vectors[v] = slot.high;
	}
}

/* From the words to their leaves' offsets among the nodes; notes the marks. */
hot_inline vec locate_leaves(struct batch *batch, const struct layout *l,
			     const struct family *family, size_t v, vec runs_at,
			     vec word, vec index)
{
	vec run = count_low_bits(word & ((splat(1) << index) - 1));
	vec mark = splat(1U << marks_shift(family))
		   << (index >> mark_spread(family));

	if (!is_ipv4(family))
		run += word >> WORD_RANK_SHIFT & WORD_RANK_MASK;
	batch->marks.vectors[v] = lane_bits(not_zero(word & mark));
	return runs_at + (run << (l->leaf_log - LEAF_BYTE_LOG));
}

hot_inline vec node_offsets(const struct layout *l, const struct family *family,
			    vec nodes)
{
	return (nodes & (node_limit(family) - 1)) << (l->unit_log + 2);
}

/*
 * From slots, which hold the word, to leaves' offsets.  In a hinted table a key
 * that is not found leads straight to the direct entry.
 */
hot_inline void locate_ipv4(struct batch *batch, const struct layout *l,
			    const struct family *family, struct list *list,
			    unsigned int level)
{
	const uint32_t *nodes = layout_node(batch->layout, 0);
	uint32_t direct = (l->direct_at - l->nodes_at) * sizeof(uint32_t);

	FOR_VECTORS(v, list) {
		vec low = list->leaves.vectors[v];
		vec high = batch->extra.vectors[v];
		vec node = high << (WORD_BITS - IPV4_NODE_SHIFT) |
			   low >> IPV4_NODE_SHIFT;
		vec at = locate_leaves(batch, l, family, v,
				       node_offsets(l, family, node), low,
				       leaf_indices(family, list, v, level));

		if (l->hint)
			at = choose(is_zero(high),
				    direct + direct_offsets(
						     l, list->first.vectors[v]),
				    at);
		list->leaves.vectors[v] = at;
		ask_for(nodes, &list->leaves, v, 1);
	}
}

/* From slots, by way of the nodes' words, to leaves' offsets. */
hot_inline void locate_ipv6(struct batch *batch, const struct layout *l,
			    const struct family *family, struct list *list,
			    unsigned int level)
{
	const uint32_t *nodes = layout_node(batch->layout, 0);
	const uint32_t word_size = sizeof(*nodes);

	FOR_VECTORS(v, list) {
		vec node = node_offsets(l, family, list->leaves.vectors[v]);

		list->leaves.vectors[v] = node + IPV6_NODE_WORDS * word_size;
		batch->extra.vectors[v] =
			node + leaf_indices(family, list, v, level) /
				       WORD_LEAVES * word_size;
		ask_for(nodes, &batch->extra, v, 1);
	}
	read_at(nodes, list, &batch->extra, UINT32_MAX);
	FOR_VECTORS(v, list) {
		list->leaves.vectors[v] = locate_leaves(
			batch, l, family, v, list->leaves.vectors[v],
			batch->extra.vectors[v],
			leaf_indices(family, list, v, level) % WORD_LEAVES);
		ask_for(nodes, &list->leaves, v, 1);
	}
}

hot_inline void probe_stages(struct batch *batch, const struct layout *l,
			     const struct family *family, struct list *list,
			     unsigned int level)
{
	read_index(batch, l, family, list, level);
	read_buckets(batch, l, family, list, level);
	if (is_ipv4(family))
		locate_ipv4(batch, l, family, list, level);
	else
		locate_ipv6(batch, l, family, list, level);
	read_at(layout_node(batch->layout, 0), list, &list->leaves,
		l->leaf_max);
}

#endif
