/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bulk lookup of the vector kernels: layout.h's lookup, LANES addresses at
 * a time.  A kernel defines the types `vec` and `mask` and the primitives that
 * depend on its instruction set, and then includes this.
 *
 * A batch goes through a level in stages: all index reads, then all buckets,
 * then all leaves.  Each stage is a short loop whose loads do not wait for one
 * another.  Between levels, the addresses that still need a leaf are packed
 * into a shorter list, and its leaves are spread back afterwards.
 *
 * On x86 every load acquires, and a vector load does not tear an aligned slot.
 */
#ifndef HASHFIB_HASHED_KERNEL_VECTOR_H
#define HASHFIB_HASHED_KERNEL_VECTOR_H

#include "hashed/stash.h"

#define VECTORS (MAX_BATCH / LANES)
#define LEAF_BYTE_LOG 3
/* Asking the direct table first pays while at most this many lanes go on. */
#define SPARSE_LANES (LANES * 5 / 8)

/* Packing stores and loads whole vectors, which needs room past the last. */
union lanes {
	vec vectors[VECTORS + 1];
	uint32_t lanes[MAX_BATCH + LANES];
};

struct list {
	/* The addresses' first two words. */
	union lanes first;
	union lanes second;
	/* Between stages, where the next one reads; after the last, the leaf.
	 */
	union lanes leaves;
	size_t count;
};

struct batch {
	const struct layout *layout;
	const uint8_t *addresses;
	uint32_t levels;
	uint32_t fetches;
	struct list all;
	struct list some;
	/* By vector: the lanes of `all` that are in `some`. */
	mask packed[VECTORS];
	/* A bit for each address of a list whose gate key bears a mark. */
	union {
		lane_bits_t vectors[VECTORS];
		uint64_t words[MAX_BATCH / 64];
	} marks;
};

#define FOR_VECTORS(v, list)                                                   \
	for (size_t v = 0, end = DIV_UP((list)->count, LANES); (v) < end; (v)++)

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

hot_inline vec leaf_indices(const struct family *family,
			    const struct list *list, size_t v,
			    unsigned int level)
{
	const union lanes *word =
		level < WORD_BITS ? &list->first : &list->second;

	return word->vectors[v] << (level % WORD_BITS) >>
	       (WORD_BITS - family->stride);
}

/*
 * The stages take a copy `l` of the layout, which the compiler can keep in
 * registers, and in which the usual geometry is constant.
 */

hot_inline vec low_digests(const struct layout *l, struct key_lanes key)
{
	return (key.head ^ l->seeds[2]) + key.tail * l->seeds[3];
}

/* From keys to the numbers of their first slots. */
hot_inline void read_index(const struct batch *batch, const struct layout *l,
			   const struct family *family, struct list *list,
			   unsigned int level)
{
	const uint32_t *index = layout_words(batch->layout, l->index_at);
	const struct shape *shape = &l->shape;

	FOR_VECTORS(v, list) {
		struct key_lanes key = keys_of(family, list, v, level);
		vec high = (key.head ^ l->seeds[0]) + key.tail * l->seeds[1];
		vec low = low_digests(l, key);
		vec selector = splat(0);

		for (uint32_t way = 0; way < shape->ways; way++) {
			vec entry = hash_lanes(high, splat(way),
					       shape->part_entries) +
				    way * shape->part_entries;
			vec bit = entry << shape->entry_log;

			if (shape->entry_log == LEAF_BYTE_LOG)
				selector ^= gather(index, entry);
			else
				selector ^= gather(index, bit / 8) >> (bit % 8);
		}
		selector &= packed_mask(shape->entry_log);
		list->leaves.vectors[v] =
			hash_lanes(low, selector, shape->part_buckets) *
			shape->bucket_size;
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

hot_inline vec direct_offsets(const struct layout *l, vec first)
{
	return first >> (WORD_BITS - l->direct_bits)
				<< (l->leaf_log - LEAF_BYTE_LOG);
}

/*
 * From slots to nodes, and in IPv4, whose slots hold the word, to leaves.  In a
 * hinted table a key that is not found leads straight to the direct entry.
 */
hot_inline void read_buckets(struct batch *batch, const struct layout *l,
			     const struct family *family, struct list *list,
			     unsigned int level)
{
	const uint64_t *slots = layout_slots(batch->layout);
	uint32_t direct = (l->direct_at - l->nodes_at) * sizeof(uint32_t);

	FOR_VECTORS(v, list) {
		struct slot_lanes slot = find_slots(
			slots, l, family, &list->leaves.lanes[v * LANES],
			keys_of(family, list, v, level));
		vec at = is_ipv4(family)
				 ? slot.high << (WORD_BITS - IPV4_NODE_SHIFT) |
					   slot.low >> IPV4_NODE_SHIFT
				 : slot.low;

		at = (at & (node_limit(family) - 1)) << (l->unit_log + 2);
		if (is_ipv4(family))
			at = locate_leaves(
				batch, l, family, v, at, slot.low,
				leaf_indices(family, list, v, level));
		if (is_ipv4(family) && l->hint)
			at = choose(is_zero(slot.high),
				    direct + direct_offsets(
						     l, list->first.vectors[v]),
				    at);
		list->leaves.vectors[v] = at;
	}
}

/* From IPv6 nodes to leaves. */
hot_inline void read_words(struct batch *batch, const struct layout *l,
			   const struct family *family, struct list *list,
			   unsigned int level)
{
	const uint32_t *nodes = layout_node(batch->layout, 0);
	const uint32_t word_size = sizeof(*nodes);

	FOR_VECTORS(v, list) {
		vec index = leaf_indices(family, list, v, level);
		vec node = list->leaves.vectors[v];
		vec word =
			gather(nodes, node + index / WORD_LEAVES * word_size);

		list->leaves.vectors[v] = locate_leaves(
			batch, l, family, v, node + IPV6_NODE_WORDS * word_size,
			word, index % WORD_LEAVES);
	}
}

hot_inline void probe_stages(struct batch *batch, const struct layout *l,
			     const struct family *family, struct list *list,
			     unsigned int level)
{
	const uint32_t *nodes = layout_node(batch->layout, 0);

	read_index(batch, l, family, list, level);
	read_buckets(batch, l, family, list, level);
	if (!is_ipv4(family))
		read_words(batch, l, family, list, level);
	FOR_VECTORS(v, list)
		list->leaves.vectors[v] =
			gather(nodes, list->leaves.vectors[v]) & l->leaf_max;
}

/* The rare long levels go address by address. */
hot_inline void follow_marks(struct batch *batch, const struct family *family,
			     struct list *list)
{
	for (size_t w = 0; w * 64 < list->count; w++) {
		for (uint64_t left = batch->marks.words[w]; left;
		     left &= left - 1) {
			size_t i = w * 64 + __builtin_ctzll(left);
			struct address address = { 0 };
			struct way way;

			if (i >= list->count)
				return;
			/* In IPv6 the gate's list is always the whole batch. */
			if (is_ipv4(family))
				address.high = (uint64_t)list->first.lanes[i]
					       << 32;
			else
				address = address_load(
					batch->addresses + i * IPV6_BITS / 8,
					IPV6_BITS);
			way = probe_long(batch->layout, family, batch->levels,
					 address);
			batch->fetches += way.fetches;
			if (way.leaf)
				list->leaves.lanes[i] = way.leaf;
		}
	}
}

hot_inline void probe_level(struct batch *batch, const struct family *family,
			    struct list *list, unsigned int level)
{
	const struct layout l = *batch->layout;

	batch->fetches += list->count;
	/* The same call twice: the first is compiled for these constants. */
	/* NOLINTNEXTLINE(bugprone-branch-clone) */
	if (l.shape.ways == 1 && l.shape.choices == 1 &&
	    l.shape.bucket_size == 2 && l.shape.entry_log == LEAF_BYTE_LOG)
		probe_stages(batch, &l, family, list, level);
	else
		probe_stages(batch, &l, family, list, level);
	if (level == family->gate)
		follow_marks(batch, family, list);
}

/* The entries of the direct table, hints included. */
hot_inline vec direct_entries(const struct layout *layout, vec first)
{
	return gather(layout_words(layout, layout->direct_at),
		      direct_offsets(layout, first));
}

hot_inline void probe_direct(const struct layout *layout, struct list *list,
			     uint32_t keep)
{
	FOR_VECTORS(v, list)
		list->leaves.vectors[v] =
			direct_entries(layout, list->first.vectors[v]) & keep;
}

hot_inline void store_at(union lanes *lanes, size_t at, vec x)
{
	memcpy(&lanes->lanes[at], &x, sizeof(x));
}

/* Packs the addresses whose entry has the `hint`, or without one, is 0. */
hot_inline void pack(struct batch *batch, const struct family *family,
		     uint32_t hint)
{
	struct list *all = &batch->all;
	size_t count = 0;

	FOR_VECTORS(v, all) {
		vec leaf = all->leaves.vectors[v];
		mask chosen = hint ? not_zero(leaf & hint) : is_zero(leaf);

		batch->packed[v] = chosen;
		store_at(&batch->some.first, count,
			 compress(chosen, all->first.vectors[v]));
		if (!is_ipv4(family))
			store_at(&batch->some.second, count,
				 compress(chosen, all->second.vectors[v]));
		count += __builtin_popcount(lane_bits(chosen));
	}
	/* The spare lanes of the last vector are looked up too, in vain. */
	store_at(&batch->some.first, count, splat(0));
	if (!is_ipv4(family))
		store_at(&batch->some.second, count, splat(0));
	batch->some.count = count;
}

/* Takes over the leaves that the packed addresses have found. */
hot_inline void unpack(struct batch *batch, uint32_t hint)
{
	struct list *all = &batch->all;
	size_t count = 0;

	FOR_VECTORS(v, all) {
		vec old = all->leaves.vectors[v] & ~hint;
		vec leaf;

		memcpy(&leaf, &batch->some.leaves.lanes[count], sizeof(leaf));
		leaf = expand(batch->packed[v], leaf);
		all->leaves.vectors[v] = choose(is_zero(leaf), old, leaf);
		count += __builtin_popcount(lane_bits(batch->packed[v]));
	}
}

/* Gives the lanes past the batch's end a leaf, so that nothing counts them. */
hot_inline void settle_spare_lanes(struct list *all)
{
	if (all->count % LANES)
		store_at(&all->leaves, all->count, splat(1));
}

/* In a hinted table, for traffic that mostly ends in the direct table. */
hot_inline void direct_first(struct batch *batch, const struct family *family)
{
	uint32_t hint = batch->layout->hint;

	probe_direct(batch->layout, &batch->all,
		     batch->layout->leaf_max | hint);
	settle_spare_lanes(&batch->all);
	pack(batch, family, hint);
	probe_level(batch, family, &batch->some, family->gate);
	unpack(batch, hint);
}

/* For traffic that mostly ends in a key. */
hot_inline void keys_first(struct batch *batch, const struct family *family)
{
	probe_level(batch, family, &batch->all, family->gate);
	settle_spare_lanes(&batch->all);
}

hot_inline void longest_first(struct batch *batch, const struct family *family)
{
	uint32_t left = family_short_levels(family, batch->levels);

	if (left & family_level_bit(family, family->gate)) {
		family_take_level(family, &left);
		probe_level(batch, family, &batch->all, family->gate);
	} else {
		memset(&batch->all.leaves, 0, sizeof(batch->all.leaves));
	}
	settle_spare_lanes(&batch->all);
	for (pack(batch, family, 0); left && batch->some.count;
	     pack(batch, family, 0)) {
		unsigned int level = family_take_level(family, &left);

		if (level >= family->gate)
			__builtin_unreachable();
		probe_level(batch, family, &batch->some, level);
		unpack(batch, 0);
	}
	if (batch->some.count) {
		probe_direct(batch->layout, &batch->some,
			     batch->layout->leaf_max);
		unpack(batch, 0);
	}
}

hot_inline void load_vector(const struct family *family, struct list *list,
			    size_t v, const uint8_t *from)
{
	if (is_ipv4(family))
		list->first.vectors[v] = load_ipv4(from);
	else
		load_ipv6(from, &list->first.vectors[v],
			  &list->second.vectors[v]);
}

hot_inline void load_addresses(const struct family *family, struct list *list,
			       const uint8_t *addresses, size_t count)
{
	size_t size = family->width / 8;
	size_t whole = count / LANES;

	for (size_t v = 0; v < whole; v++) {
		const uint8_t *from = addresses + v * LANES * size;

		/* The next batch most likely follows this one in memory. */
		for (size_t at = 0; at < LANES * size; at += CACHE_LINE)
			__builtin_prefetch(from + count * size + at);
		load_vector(family, list, v, from);
	}
	if (count % LANES) {
		uint8_t rest[LANES * IPV6_BITS / 8] = { 0 };

		memcpy(rest, addresses + whole * LANES * size,
		       count % LANES * size);
		load_vector(family, list, whole, rest);
	}
	list->count = count;
}

/* Returns the misses. */
hot_inline uint32_t store_values(const struct list *list, uint32_t fallback,
				 uint32_t *values)
{
	size_t whole = list->count / LANES;
	uint32_t empty = 0;

	FOR_VECTORS(v, list) {
		vec leaf = list->leaves.vectors[v];
		vec value = choose(is_zero(leaf), splat(fallback), leaf - 1);

		empty += __builtin_popcount(lane_bits(is_zero(leaf)));
		if (v < whole) {
			memcpy(values + v * LANES, &value, sizeof(value));
			continue;
		}
		for (size_t i = 0; i < list->count % LANES; i++)
			values[v * LANES + i] = value[i];
	}
	return fallback == HASHFIB_NO_ROUTE ? empty : 0;
}

/* The first vector stands for the batch: a wrong guess only costs time. */
hot_inline bool is_sparse(const struct layout *layout, const struct list *list)
{
	vec entries = direct_entries(layout, list->first.vectors[0]);

	return __builtin_popcount(lane_bits(
		       not_zero(entries & layout->hint))) <= SPARSE_LANES;
}

hot_inline struct batch_counts lookup(const struct family *family,
				      const struct region_header *region,
				      const void *addresses, size_t count,
				      uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	struct batch_counts counts = { 0 };
	struct batch batch;

	batch.layout = layout;
	batch.addresses = addresses;
	batch.levels = shared_load(&layout->levels);
	batch.fetches = 0;
	memset(&batch.marks, 0, sizeof(batch.marks));
	load_addresses(family, &batch.all, addresses, count);
	if (!is_ipv4(family) || !layout->hint)
		longest_first(&batch, family);
	else if (is_sparse(layout, &batch.all))
		direct_first(&batch, family);
	else
		keys_first(&batch, family);
	counts.misses = store_values(
		&batch.all, shared_load(&layout->default_value), values);
	counts.fetches = batch.fetches * layout->shape.choices;
	return stash_heed(layout, family, addresses, count, values, counts);
}

#endif
