/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bulk lookup of every kernel: which levels a batch goes through.  A kernel
 * defines the types `vec` and `mask` and the primitives that depend on its
 * instruction set, and then includes this.
 *
 * Between levels, the addresses that still need a leaf are packed into a
 * shorter list, and its leaves are spread back afterwards.
 */
#ifndef HASHFIB_HASHED_KERNEL_BATCH_H
#define HASHFIB_HASHED_KERNEL_BATCH_H

#include "hashed/kernel_level.h"
#include "hashed/stash.h"

/* Asking the direct table first pays while so few of a sample go on. */
#define SAMPLE 16
#define SPARSE_EIGHTHS 5
/* A shorter batch would wait longer for the sample than it could gain. */
#define MIN_SAMPLED 64

hot_inline void follow_mark(struct batch *batch, const struct family *family,
			    struct list *list, size_t i)
{
	/* In IPv6 the gate's list is always the whole batch. */
	struct address address =
		is_ipv4(family)
			? (struct address){ (uint64_t)list->first.lanes[i]
						    << 32,
					    0 }
			: address_load(batch->addresses + i * IPV6_BITS / 8,
				       IPV6_BITS);
	struct way way = probe_long(batch->layout, family, address);

	batch->fetches += way.fetches;
	if (way.leaf)
		list->leaves.lanes[i] = way.leaf;
}

/* The rare long levels go address by address. */
hot_inline void follow_marks(struct batch *batch, const struct family *family,
			     struct list *list)
{
	size_t vectors = DIV_UP(list->count, LANES);

	memset(&batch->marks.vectors[vectors], 0, sizeof(uint64_t));
	for (size_t w = 0; w * MARK_VECTORS < vectors; w++) {
		for (uint64_t left = le64toh(batch->marks.words[w]); left;
		     left &= left - 1) {
			size_t bit = w * 64 + __builtin_ctzll(left);
			size_t i = bit / MARK_BITS * LANES + bit % MARK_BITS;

			if (i < list->count)
				follow_mark(batch, family, list, i);
		}
	}
}

hot_inline void probe_level(struct batch *batch, const struct family *family,
			    struct list *list, unsigned int level)
{
	const struct layout l = layout_copy(batch->layout);

	batch->fetches += list->count;
	/* The same call twice: the first is compiled for these constants. */
	/* NOLINTNEXTLINE(bugprone-branch-clone) */
	if (l.shape.ways == 1 && l.shape.choices == 1 &&
	    l.shape.bucket_size == 2 && l.shape.entry_log == LEAF_BYTE_LOG &&
	    !l.unit_log)
		probe_stages(batch, &l, family, list, level);
	else
		probe_stages(batch, &l, family, list, level);
	if (level == family->gate)
		follow_marks(batch, family, list);
}

hot_inline unsigned int lane_count(mask m)
{
	return LANES == 1 ? lane_bits(m) : __builtin_popcount(lane_bits(m));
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
	const struct layout l = layout_copy(layout);

	FOR_VECTORS(v, list)
		list->leaves.vectors[v] =
			direct_offsets(&l, list->first.vectors[v]);
	read_at(layout_words(layout, l.direct_at), list, &list->leaves, keep);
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
		count += lane_count(chosen);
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
		count += lane_count(batch->packed[v]);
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
		FOR_VECTORS(v, &batch->all)
			batch->all.leaves.vectors[v] = splat(0);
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

hot_inline void store_first(uint32_t *values, vec x, size_t count)
{
	uint32_t lanes[LANES];

	memcpy(lanes, &x, sizeof(x));
	for (size_t i = 0; i < count; i++)
		values[i] = lanes[i];
}

/* Returns the misses. */
hot_inline uint32_t store_values(const struct list *list, uint32_t fallback,
				 uint32_t *values)
{
	size_t count = list->count;
	uint32_t empty = 0;

	FOR_VECTORS(v, list) {
		vec leaf = list->leaves.vectors[v];
		vec value = choose(is_zero(leaf), splat(fallback), leaf - 1);

		empty += lane_count(is_zero(leaf));
		if (v < count / LANES)
			memcpy(values + v * LANES, &value, sizeof(value));
		else
			store_first(values + v * LANES, value, count % LANES);
	}
	return fallback == HASHFIB_NO_ROUTE ? empty : 0;
}

/* The first few stand for the batch: a wrong guess only costs time. */
hot_inline bool is_sparse(const struct layout *layout, const struct list *list)
{
	size_t vectors = SAMPLE / LANES;
	size_t keyed = 0;

	for (size_t v = 0; v < vectors; v++)
		keyed += lane_count(not_zero(
			direct_entries(layout, list->first.vectors[v]) &
			layout->hint));
	return 8 * keyed <= (size_t)SPARSE_EIGHTHS * SAMPLE;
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
	load_addresses(family, &batch.all, addresses, count);
	if (!is_ipv4(family) || !layout->hint)
		longest_first(&batch, family);
	else if (count >= MIN_SAMPLED && is_sparse(layout, &batch.all))
		direct_first(&batch, family);
	else
		keys_first(&batch, family);
	counts.misses = store_values(
		&batch.all, shared_load(&layout->default_value), values);
	counts.fetches = batch.fetches * layout->shape.choices;
	return stash_heed(layout, family, addresses, count, values, counts);
}

#endif
