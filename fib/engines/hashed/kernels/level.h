/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Probes one level for a list of addresses, as layout.h does for one address.
 *
 * The list goes through stages, each a short loop with at most one load for an
 * address.  Few instructions then wait for each load, so many loads are in
 * flight at once.
 *
 * No atomic loads are needed: on x86 every load has acquire semantics, and a
 * vector load does not tear an aligned slot.
 */
#ifndef HASHFIB_HASHED_KERNELS_LEVEL_H
#define HASHFIB_HASHED_KERNELS_LEVEL_H

#include "fib/engines/hashed/kernels/long_lookup.h"
#include "fib/engines/hashed/kernels/list.h"

/* The state of one level's probe.  The compiler keeps it in registers. */
struct probe {
	struct layout l;
	const struct family *family;
	unsigned int level;
	struct batch *batch;
	struct list *list;
	const uint32_t *index;
	const uint64_t *slots;
	const uint32_t *nodes;
	/* The addresses to prefetch. */
	const uint8_t *ahead;
	/* How many entries of the batch's `long_flags` are in use. */
	size_t flagged;
};

/*
 * Prefetches the cache line that a later stage will read.  That pays only in
 * the scalar kernel, where each load has the most instructions waiting for it.
 */
hot_inline void prefetch_lane(const void *base, const union lanes *lanes,
			      size_t v, size_t size)
{
	if (LANES == 1)
		__builtin_prefetch((const char *)base + lanes->lanes[v] * size);
}

hot_inline vec hash_lanes(vec x, vec function, uint32_t range)
{
	x = (x + function * GOLDEN_RATIO) * HASH_FIRST;
	x = (x ^ (x >> HASH_FOLD)) * HASH_SECOND;
	return multiply_high(x, range);
}

struct key_lanes {
	vec head;
	vec tail;
};

hot_inline struct key_lanes keys_of(const struct probe *p, size_t v)
{
	const struct family *family = p->family;
	const struct list *list = p->list;
	unsigned int level = p->level;
	uint32_t kept = (uint32_t)(top_bits(level) >> 32);
	struct key_lanes key = { list->first.vectors[v] & kept, splat(0) };

	if (is_ipv4(family))
		key.head |= 1U << (WORD_BITS - 1 - level);
	else if (level == family->last_short_level)
		key.tail = list->second.vectors[v] >> 24 | IPV6_LAST_SHORT_TAG;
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

/* Computes each key's selector (shape.h) into `leaves`, in any geometry. */
hot_inline void read_index(const struct probe *p)
{
	const struct shape *shape = &p->l.shape;
	struct list *list = p->list;
	union lanes *offsets = &p->batch->extra;

	FOR_VECTORS(v, list)
		list->leaves.vectors[v] = splat(0);
	for (uint32_t way = 0; way < shape->ways; way++) {
		FOR_VECTORS(v, list) {
			vec bit = index_entries(&p->l, keys_of(p, v), way)
				  << shape->entry_log;

			offsets->vectors[v] = bit / WORD_BITS * (WORD_BITS / 8);
			p->batch->shifts.vectors[v] = bit % WORD_BITS;
		}
		FOR_VECTORS(v, list)
			list->leaves.vectors[v] ^=
				read_vector(p->index, offsets, v, WORD_LOG) >>
					p->batch->shifts.vectors[v] &
				packed_mask(shape->entry_log);
	}
}

hot_inline mask has_tag(const struct family *family, struct slot_lanes slot,
			struct key_lanes key)
{
	uint32_t ipv4_tag = UINT32_MAX << (IPV4_TAG_SHIFT - WORD_BITS);
	vec differ = slot.high ^ key.head;

	if (is_ipv4(family))
		return has_none(differ, splat(ipv4_tag));
	return is_zero(differ | (slot.low >> IPV6_TAG_SHIFT ^ key.tail));
}

/*
 * Updates `found` with the slots of the keys in these buckets.  With an odd
 * bucket size the last pair reaches into the next bucket.  That is harmless,
 * since any slot with the key's tag is the key's.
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
			mask match = has_tag(family, pair[i], key);

			found.low = choose(match, pair[i].low, found.low);
			found.high = choose(match, pair[i].high, found.high);
		}
	}
	return found;
}

/* Returns the slot of each key, or 0 for a key that is absent. */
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

/* Computes the number of the first slot of each key's bucket into `leaves`. */
hot_inline void choose_buckets(const struct probe *p)
{
	const struct layout *l = &p->l;
	struct list *list = p->list;
	bool preset = is_preset(l);

	if (preset) {
		FOR_VECTORS(v, list)
			list->leaves.vectors[v] =
				index_entries(l, keys_of(p, v), 0);
	} else {
		read_index(p);
	}
	FOR_VECTORS(v, list) {
		vec selector = preset ? read_vector(p->index, &list->leaves, v,
						    BYTE_LOG)
				      : list->leaves.vectors[v];

		list->leaves.vectors[v] =
			hash_lanes(low_digests(l, keys_of(p, v)), selector,
				   l->shape.part_buckets) *
			l->shape.bucket_size;
		prefetch_lane(p->slots, &list->leaves, v, sizeof(*p->slots));
	}
}

hot_inline struct slot_lanes read_buckets(const struct probe *p, size_t v)
{
	prefetch_addresses(p->ahead, p->family, v);
	return find_slots(p->slots, &p->l, p->family,
			  &p->list->leaves.lanes[v * LANES], keys_of(p, v));
}

/* Returns the leaves' offsets from their rows' words, and notes long flags. */
hot_inline vec locate_leaves(struct probe *p, size_t v, vec runs_at, vec word,
			     vec index)
{
	const struct family *family = p->family;
	vec run = count_low_bits(word & ((splat(1) << index) - 1));
	vec long_flag = splat(1U << long_flags_shift(family))
			<< (index >> long_flag_spread(family));
	unsigned int lanes = lane_bits(has_any(word, long_flag));

	if (!is_ipv4(family))
		run += word >> WORD_RANK_SHIFT & WORD_RANK_MASK;
	if (p->level == family->last_short_level) {
		p->batch->long_flags[p->flagged] =
			(struct flagged_lanes){ v, lanes };
		p->flagged += lanes != 0;
	}
	return runs_at + (run << (p->l.leaf_log - BYTE_LOG));
}

hot_inline vec node_offsets(const struct probe *p, vec nodes)
{
	return (nodes & (node_limit(p->family) - 1)) << (p->l.unit_log + 2);
}

/* Finds the offsets of IPv4 leaves.  The slot itself holds the row's word. */
hot_inline void locate_ipv4(struct probe *p)
{
	struct list *list = p->list;

	FOR_VECTORS(v, list) {
		struct slot_lanes slot = read_buckets(p, v);
		vec node = slot.high << (WORD_BITS - IPV4_NODE_SHIFT) |
			   slot.low >> IPV4_NODE_SHIFT;

		list->leaves.vectors[v] = locate_leaves(
			p, v, node_offsets(p, node), slot.low,
			leaf_indices(p->family, list, v, p->level));
		prefetch_lane(p->nodes, &list->leaves, v, 1);
	}
}

/* Finds the offsets of IPv6 leaves.  The row's word is read from the node. */
hot_inline void locate_ipv6(struct probe *p)
{
	const uint32_t word_size = sizeof(*p->nodes);
	struct list *list = p->list;
	union lanes *words = &p->batch->extra;

	FOR_VECTORS(v, list) {
		vec node = node_offsets(p, read_buckets(p, v).low);

		list->leaves.vectors[v] = node + MAX_ROWS * word_size;
		words->vectors[v] =
			node + leaf_indices(p->family, list, v, p->level) /
				       ROW_LEAVES * word_size;
		prefetch_lane(p->nodes, words, v, 1);
	}
	read_vectors(p->nodes, list, words, WORD_LOG);
	FOR_VECTORS(v, list) {
		list->leaves.vectors[v] = locate_leaves(
			p, v, list->leaves.vectors[v], words->vectors[v],
			leaf_indices(p->family, list, v, p->level) %
				ROW_LEAVES);
		prefetch_lane(p->nodes, &list->leaves, v, 1);
	}
}

hot_inline void probe_stages(struct probe *p)
{
	choose_buckets(p);
	if (is_ipv4(p->family))
		locate_ipv4(p);
	else
		locate_ipv6(p);
	read_leaves(p->nodes, p->list, p->l.leaf_log);
}

hot_inline struct address address_at(const struct probe *p, size_t place)
{
	/* In IPv6, the last short level always probes the whole batch. */
	if (!is_ipv4(p->family))
		return address_load(p->batch->addresses + place * IPV6_BITS / 8,
				    IPV6_BITS);
	return address_of_ipv4(p->list->first.lanes[place]);
}

hot_inline void look_up_long_keys(const struct probe *p)
{
	struct long_lookup long_lookup;

	long_lookup_begin(&long_lookup, p->batch->layout);
	for (size_t m = 0; m < p->flagged; m++) {
		struct flagged_lanes long_flags = p->batch->long_flags[m];

		for (unsigned int left = long_flags.lanes; left;
		     left &= left - 1) {
			size_t place = (size_t)long_flags.vector * LANES +
				       __builtin_ctz(left);

			if (place < p->list->count)
				long_lookup_add(&long_lookup, p->family,
						address_at(p, place),
						&p->list->leaves.lanes[place]);
		}
	}
	p->batch->fetches += long_lookup_end(&long_lookup, p->family);
}

hot_inline void run_probe(struct batch *batch, const struct family *family,
			  struct list *list, unsigned int level)
{
	const struct layout *layout = batch->layout;
	struct probe p = {
		.l = layout_copy(layout),
		.family = family,
		.level = level,
		.batch = batch,
		.list = list,
		.index = layout_words(layout, layout->index_at),
		.slots = layout_slots(layout),
		.nodes = layout_node(layout, 0),
		/* A packed list prefetches the present batch, at no cost. */
		.ahead = list == &batch->all ? next_batch(batch, family)
					     : batch->addresses,
	};

	batch->fetches += list->count;
	/* The compiler specialises the first call for the preset. */
	/* NOLINTNEXTLINE(bugprone-branch-clone) */
	if (is_preset(&p.l))
		probe_stages(&p);
	else
		probe_stages(&p);
	look_up_long_keys(&p);
}

own_registers void probe_last_short_ipv4(struct batch *batch, struct list *list)
{
	run_probe(batch, &family_ipv4, list, family_ipv4.last_short_level);
}

own_registers void probe_last_short_ipv6(struct batch *batch, struct list *list)
{
	run_probe(batch, &family_ipv6, list, family_ipv6.last_short_level);
}

hot_inline void probe_last_short(struct batch *batch,
				 const struct family *family, struct list *list)
{
	if (is_ipv4(family))
		probe_last_short_ipv4(batch, list);
	else
		probe_last_short_ipv6(batch, list);
}

hot_inline void run_shorter(struct batch *batch, const struct family *family,
			    unsigned int level)
{
	if (level >= family->last_short_level)
		__builtin_unreachable();
	run_probe(batch, family, &batch->some, level);
}

/* Probes a level below the last short one, for the packed addresses. */
own_registers void probe_shorter(struct batch *batch, bool ipv4,
				 unsigned int level)
{
	if (ipv4)
		run_shorter(batch, &family_ipv4, level);
	else
		run_shorter(batch, &family_ipv6, level);
}

#endif
