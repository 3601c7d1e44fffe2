/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bulk lookup of the node layout, which takes a batch through the levels.
 * Each kernel defines the types `vec` and `mask` and the primitives for its
 * instruction set (see common/avx2.h), and then includes this file.
 *
 * Between levels, the addresses that still need a leaf are packed into a
 * shorter list, and its leaves are spread back afterwards.
 */
#ifndef HASHFIB_HASHED_KERNELS_BATCH_H
#define HASHFIB_HASHED_KERNELS_BATCH_H

#include "fib/engines/hashed/kernels/level.h"
#include "fib/engines/hashed/stash.h"

hot_inline unsigned int lane_count(mask m)
{
	return LANES == 1 ? lane_bits(m) : __builtin_popcount(lane_bits(m));
}

hot_inline void probe_direct(const struct layout *layout, struct list *list)
{
	const struct layout l = layout_copy(layout);

	FOR_VECTORS(v, list)
		list->leaves.vectors[v] =
			direct_offsets(&l, list->first.vectors[v]);
	read_leaves(layout_words(layout, l.direct_at), list, l.leaf_log);
}

hot_inline void store_at(union lanes *lanes, size_t at, vec x)
{
	memcpy(&lanes->lanes[at], &x, sizeof(x));
}

/* Packs the addresses that have no leaf yet into the list `some`. */
hot_inline void pack(struct batch *batch, const struct family *family)
{
	struct list *all = &batch->all;
	size_t count = 0;

	FOR_VECTORS(v, all) {
		mask chosen = is_zero(all->leaves.vectors[v]);

		batch->packed[v] = chosen;
		store_at(&batch->some.first, count,
			 compress(chosen, all->first.vectors[v]));
		if (!is_ipv4(family))
			store_at(&batch->some.second, count,
				 compress(chosen, all->second.vectors[v]));
		count += lane_count(chosen);
	}
	/* The last vector's unused lanes are looked up too, so clear them. */
	store_at(&batch->some.first, count, splat(0));
	if (!is_ipv4(family))
		store_at(&batch->some.second, count, splat(0));
	batch->some.count = count;
}

/* Copies the leaves that the packed addresses have found back into `all`. */
hot_inline void unpack(struct batch *batch)
{
	struct list *all = &batch->all;
	size_t count = 0;

	FOR_VECTORS(v, all) {
		vec old = all->leaves.vectors[v];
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

hot_inline void longest_first(struct batch *batch, const struct family *family)
{
	uint32_t left = family_short_levels(family, batch->levels);

	if (left & family_level_bit(family, family->last_short_level)) {
		family_take_level(family, &left);
		probe_last_short(batch, family, &batch->all);
	} else {
		FOR_VECTORS(v, &batch->all)
			batch->all.leaves.vectors[v] = splat(0);
	}
	settle_spare_lanes(&batch->all);
	for (pack(batch, family); left && batch->some.count;
	     pack(batch, family)) {
		probe_shorter(batch, is_ipv4(family),
			      family_take_level(family, &left));
		unpack(batch);
	}
	if (batch->some.count) {
		probe_direct(batch->layout, &batch->some);
		unpack(batch);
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

	for (size_t v = 0; v < whole; v++)
		load_vector(family, list, v, addresses + v * LANES * size);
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

hot_inline vec values_of(vec leaves, uint32_t fallback)
{
	return choose(is_zero(leaves), splat(fallback), leaves - 1);
}

/* Stores the list's values, and returns how many addresses have no route. */
hot_inline uint32_t store_values(const struct list *list, uint32_t fallback,
				 uint32_t *values)
{
	const vec *leaves = list->leaves.vectors;
	size_t whole = list->count / LANES;
	uint32_t misses = 0;

	for (size_t v = 0; v < whole; v++) {
		vec value = values_of(leaves[v], fallback);

		memcpy(values + v * LANES, &value, sizeof(value));
	}
	if (list->count % LANES)
		store_first(values + whole * LANES,
			    values_of(leaves[whole], fallback),
			    list->count % LANES);
	if (fallback == HASHFIB_NO_ROUTE)
		FOR_VECTORS(v, list)
			misses += lane_count(is_zero(leaves[v]));
	return misses;
}

hot_inline struct batch_counts lookup(const struct family *family,
				      const struct region_header *region,
				      const uint8_t *addresses, size_t count,
				      uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	struct batch_counts counts = { 0 };
	struct batch batch;

	batch.layout = layout;
	batch.levels = shared_load(&layout->levels);
	batch.fetches = 0;
	for (size_t done = 0; done < count; done += LIST_ROOM) {
		batch.addresses = addresses + done * (family->width / 8);
		load_addresses(family, &batch.all, batch.addresses,
			       MIN(count - done, LIST_ROOM));
		longest_first(&batch, family);
		counts.misses += store_values(
			&batch.all, shared_load(&layout->default_value),
			values + done);
	}
	counts.fetches = batch.fetches * layout->shape.choices;
	return stash_apply(layout, family, addresses, count, values, counts);
}

#endif
