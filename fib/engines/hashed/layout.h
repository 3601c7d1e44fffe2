/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The region of the node layout, and how a lookup reads it.  A bucket has a
 * slot for each key, as in the papers, and the slot leads to a node with the
 * key's leaves.
 *
 *	header | stash | long levels | index | buckets | nodes | direct table
 *
 * Prefixes of up to `direct_bits` fill the direct table, and the default route
 * is in the header.  Every other prefix belongs to one key (family.h).  A leaf
 * is a value plus one, or 0 for "no route here", which sends the lookup on to
 * the next shorter level, the direct table and the default route.  So an update
 * touches one node.
 *
 * A node stores each run of equal leaves once.  A word describes a row of 16
 * leaves.  Its long flags tell where prefixes beyond /24 or /48 may lie:
 *
 *	bits 0-14	set where the next leaf begins a run
 *	bits 15-18	IPv4: long flags, for four leaves each
 *	bits 16-23	IPv6: the number of the run that the first leaf is in
 *	bits 24-31	IPv6: long flags, for two leaves each
 *
 *	IPv4 slot	tag:22 node:23 word:19		node	runs
 *	IPv6 slot	tag:41 node:23			node	16 words, runs
 *
 * At a short level the tag is the key itself.  At a long level the tag is a
 * hash, and the node begins with the whole key.  Node 0 is all zeroes, so a key
 * that is not found reads as "no route here" without a branch.
 */
#ifndef HASHFIB_HASHED_LAYOUT_H
#define HASHFIB_HASHED_LAYOUT_H

#include "fib/core/engine.h"
#include "fib/engines/common/levels.h"
#include "fib/engines/common/runs.h"
#include "fib/engines/placement/shape.h"

#define WORD_RANK_SHIFT 16
#define WORD_RANK_MASK 0xffU
#define IPV4_FLAGS_SHIFT 15
#define IPV6_FLAGS_SHIFT 24

#define IPV4_NODE_SHIFT 19
#define IPV4_TAG_SHIFT 42
#define IPV6_TAG_SHIFT 23
/* These bits identify the tags of long levels and of the last short one. */
#define IPV4_LONG_TAG 1U
#define IPV6_LAST_SHORT_TAG 0x100U
#define IPV6_LONG_TAG 0x80U

struct layout {
	struct region_header header;
	/* Updates change only these four members. */
	uint32_t default_value;
	uint32_t levels;
	uint32_t stashed;
	/* Set if a key that found no place has its routes in the stash. */
	uint32_t keyless;

	struct shape shape __attribute__((aligned(CACHE_LINE)));
	uint32_t seeds[4];
	uint64_t long_seed;
	uint32_t leaf_log;
	uint32_t leaf_max;
	/* The leaf that means "look in the stash", or 0 if none does. */
	uint32_t escape;
	uint32_t stash_room;
	uint32_t long_levels_bits;
	uint32_t direct_bits;
	uint32_t unit_log; /* node numbers count units of 2^unit_log words */
	/* These are offsets in words from the start of the region. */
	uint32_t stash_at;
	uint32_t long_levels_at;
	uint32_t index_at;
	uint32_t slots_at;
	uint32_t nodes_at;
	uint32_t direct_at;
};

/* The kernels have a faster path for the preset geometry of AP-Hash. */
#define PRESET_BUCKET_SIZE 2

hot_inline bool is_preset(const struct layout *layout)
{
	const struct shape *shape = &layout->shape;

	return shape->ways == 1 && shape->choices == 1 &&
	       shape->bucket_size == PRESET_BUCKET_SIZE &&
	       shape->entry_log == BYTE_LOG && !layout->unit_log;
}

/* Copies the constant members, so that the compiler can use registers. */
hot_inline struct layout layout_copy(const struct layout *layout)
{
	size_t at = offsetof(struct layout, shape);
	struct layout copy;

	memcpy((char *)&copy + at, (const char *)layout + at,
	       sizeof(copy) - at);
	return copy;
}

hot_inline const uint32_t *layout_words(const struct layout *layout,
					uint32_t at)
{
	return (const uint32_t *)layout + at;
}

hot_inline const uint64_t *layout_slots(const struct layout *layout)
{
	return (const uint64_t *)layout_words(layout, layout->slots_at);
}

hot_inline unsigned int tag_shift(const struct family *family)
{
	return is_ipv4(family) ? IPV4_TAG_SHIFT : IPV6_TAG_SHIFT;
}

hot_inline unsigned int node_shift(const struct family *family)
{
	return is_ipv4(family) ? IPV4_NODE_SHIFT : 0;
}

/* Returns how many units of the arena a slot can address. */
hot_inline uint32_t node_limit(const struct family *family)
{
	return 1U << (tag_shift(family) - node_shift(family));
}

hot_inline uint32_t slot_node(const struct family *family, uint64_t slot)
{
	return (slot >> node_shift(family)) & (node_limit(family) - 1);
}

hot_inline const uint32_t *layout_node(const struct layout *layout,
				       uint32_t node)
{
	return layout_words(layout,
			    layout->nodes_at + (node << layout->unit_log));
}

/* Returns how many words at the start of a node hold the whole key. */
hot_inline unsigned int node_key_words(const struct family *family,
				       unsigned int level)
{
	return level > family->last_short_level ? family->width / WORD_BITS : 0;
}

hot_inline unsigned int node_own_words(const struct family *family)
{
	return is_ipv4(family) ? 0 : MAX_ROWS;
}

/* Returns a word of a whole key.  The last bits, never used, hold its level. */
hot_inline uint32_t key_word(const struct family *family,
			     struct address address, unsigned int level,
			     unsigned int index)
{
	uint32_t word = address_bits(address_mask(address, level),
				     index * WORD_BITS, WORD_BITS);

	if ((index + 1) * WORD_BITS == family->width)
		word |= level / family->stride;
	return word;
}

struct key {
	uint64_t tag;
	/* The hash by which the placement scheme knows the key. */
	uint64_t digest;
};

hot_inline struct key long_key(const struct layout *layout,
			       const struct family *family,
			       struct address address, unsigned int level)
{
	uint64_t digest = address_hash(address_mask(address, level), level,
				       layout->long_seed);
	uint64_t tag = digest >> tag_shift(family);

	if (is_ipv4(family))
		tag |= IPV4_LONG_TAG;
	else
		tag = (tag & ~(uint64_t)IPV6_LAST_SHORT_TAG) | IPV6_LONG_TAG;
	return (struct key){ tag, digest };
}

/*
 * A short tag is a head of 32 bits and, in IPv6, a tail of 9.  An IPv4 head
 * ends in a 1 after the key's bits; an IPv6 tail holds the fifth byte or the
 * level.
 */
hot_inline struct key short_key(const struct layout *layout,
				const struct family *family,
				struct address address, unsigned int level)
{
	uint32_t head = (uint32_t)((address.high & top_bits(level)) >> 32);
	uint32_t tail = 0;
	uint32_t high;
	uint32_t low;

	if (is_ipv4(family))
		head |= 1U << (WORD_BITS - 1 - level);
	else if (level == family->last_short_level)
		tail = IPV6_LAST_SHORT_TAG |
		       address_bits(address, WORD_BITS, 8);
	else
		tail = level / family->stride;
	high = (head ^ layout->seeds[0]) + tail * layout->seeds[1];
	low = (head ^ layout->seeds[2]) + tail * layout->seeds[3];
	return (struct key){
		((uint64_t)head << 32 | (uint64_t)tail << IPV6_TAG_SHIFT) >>
			tag_shift(family),
		(uint64_t)high << 32 | low,
	};
}

hot_inline struct key key_of(const struct layout *layout,
			     const struct family *family,
			     struct address address, unsigned int level)
{
	return level > family->last_short_level
		       ? long_key(layout, family, address, level)
		       : short_key(layout, family, address, level);
}

hot_inline bool node_has_key(const struct layout *layout,
			     const struct family *family, uint64_t slot,
			     struct address address, unsigned int level)
{
	const uint32_t *node = layout_node(layout, slot_node(family, slot));
	uint32_t differ = 0;

#pragma GCC unroll 4
	for (unsigned int i = 0; i < node_key_words(family, level); i++)
		differ |= shared_load(&node[i]) ^
			  key_word(family, address, level, i);
	return !differ;
}

struct found {
	/* The slot's contents, or 0 if the key was not found. */
	uint64_t slot;
	uint32_t number;
};

/* Reads the index, and gives the number of a key's first slot. */
hot_inline uint32_t first_slot(const struct layout *layout, struct key key,
			       unsigned int choice)
{
	return shape_first_slot(&layout->shape,
				layout_words(layout, layout->index_at),
				key.digest, choice);
}

/* Looks in a bucket for the key that `address` has at `level`. */
hot_inline struct found search_bucket(const struct layout *layout,
				      const struct family *family,
				      uint32_t first, uint64_t tag,
				      struct address address,
				      unsigned int level)
{
	const uint64_t *slots = layout_slots(layout);
	uint32_t end = first + layout->shape.bucket_size;
	struct found found = { 0 };

	for (uint32_t at = first; at < end; at++) {
		uint64_t slot = shared_load(&slots[at]);
		/* Use a mask, since a branch would often be mispredicted. */
		uint64_t match = -(uint64_t)(slot >> tag_shift(family) == tag &&
					     node_has_key(layout, family, slot,
							  address, level));

		found.slot = (found.slot & ~match) | (slot & match);
		found.number = (found.number & ~match) | (at & match);
	}
	return found;
}

/* Searches the first bucket, and then any others that the key may be in. */
hot_inline struct found search_choices(const struct layout *layout,
				       const struct family *family,
				       uint32_t first, struct key key,
				       struct address address,
				       unsigned int level)
{
	struct found found =
		search_bucket(layout, family, first, key.tag, address, level);

	for (unsigned int choice = 1; choice < layout->shape.choices;
	     choice++) {
		struct found other = search_bucket(
			layout, family, first_slot(layout, key, choice),
			key.tag, address, level);

		found = other.slot ? other : found;
	}
	return found;
}

hot_inline struct found find_key(const struct layout *layout,
				 const struct family *family,
				 struct address address, unsigned int level)
{
	struct key key = key_of(layout, family, address, level);

	return search_choices(layout, family, first_slot(layout, key, 0), key,
			      address, level);
}

/* Returns the run that holds leaf `index` of the row that a word describes. */
hot_inline unsigned int word_run(const struct family *family, uint32_t word,
				 unsigned int index)
{
	uint32_t rank =
		is_ipv4(family) ? 0 : word >> WORD_RANK_SHIFT & WORD_RANK_MASK;

	return rank + count_bits(word & ((1U << index) - 1));
}

hot_inline unsigned int long_flags_shift(const struct family *family)
{
	return is_ipv4(family) ? IPV4_FLAGS_SHIFT : IPV6_FLAGS_SHIFT;
}

/* One long flag covers 2^long_flag_spread() leaves. */
hot_inline unsigned int long_flag_spread(const struct family *family)
{
	return is_ipv4(family) ? 2 : 1;
}

hot_inline uint32_t word_long_flag(const struct family *family,
				   unsigned int index)
{
	return 1U << (long_flags_shift(family) +
		      (index >> long_flag_spread(family)));
}

struct leaf {
	uint32_t leaf;
	bool flagged;
};

hot_inline struct leaf slot_leaf(const struct layout *layout,
				 const struct family *family, uint64_t slot,
				 struct address address, unsigned int level)
{
	const uint32_t *node = layout_node(layout, slot_node(family, slot)) +
			       node_key_words(family, level);
	uint32_t index = address_bits(address, level, family->stride);
	uint32_t word = is_ipv4(family)
				? (uint32_t)slot
				: shared_load(&node[index / ROW_LEAVES]);

	index %= ROW_LEAVES;
	return (struct leaf){
		packed_get(node + node_own_words(family),
			   word_run(family, word, index), layout->leaf_log),
		word & word_long_flag(family, index),
	};
}

hot_inline uint32_t direct_leaf(const struct layout *layout,
				struct address address)
{
	return packed_get(layout_words(layout, layout->direct_at),
			  address_bits(address, 0, layout->direct_bits),
			  layout->leaf_log);
}

/* The result of probing the levels: the leaf, and the last level probed. */
struct lookup_path {
	uint32_t leaf;
	/* Counts keys.  Each key costs one bucket fetch for every choice. */
	uint32_t fetches;
	unsigned int level;
};

/* Returns the long levels that may have a key for a flagged address. */
hot_inline uint32_t long_levels_for(const struct layout *layout,
				    const struct family *family,
				    struct address address)
{
	const uint16_t *table =
		(const void *)layout_words(layout, layout->long_levels_at);

	return shared_load(&table[long_levels_entry(
		       family, address, layout->long_seed,
		       layout->long_levels_bits)]) &
	       family_long_levels(family);
}

/* Probes those long levels, longest first, until one has a route. */
hot_inline struct lookup_path probe_long(const struct layout *layout,
					 const struct family *family,
					 struct address address)
{
	uint32_t levels = long_levels_for(layout, family, address);
	struct lookup_path path = { 0 };

	while (levels && !path.leaf) {
		struct found found;

		path.level = family_take_level(family, &levels);
		path.fetches++;
		found = find_key(layout, family, address, path.level);
		if (found.slot)
			path.leaf = slot_leaf(layout, family, found.slot,
					      address, path.level)
					    .leaf;
	}
	return path;
}

hot_inline struct leaf probe_short(const struct layout *layout,
				   const struct family *family,
				   struct address address, unsigned int level)
{
	if (level > family->last_short_level)
		__builtin_unreachable();
	return slot_leaf(layout, family,
			 find_key(layout, family, address, level).slot, address,
			 level);
}

/* Probes the short levels, longest first, and the long ones where flagged. */
hot_inline struct lookup_path probe_levels(const struct layout *layout,
					   const struct family *family,
					   uint32_t levels,
					   struct address address)
{
	uint32_t left = family_short_levels(family, levels);
	struct lookup_path path = { 0 };

	while (left && !path.leaf) {
		struct leaf leaf;

		path.level = family_take_level(family, &left);
		path.fetches++;
		leaf = probe_short(layout, family, address, path.level);
		path.leaf = leaf.leaf;
		if (unlikely(leaf.flagged)) {
			struct lookup_path longer =
				probe_long(layout, family, address);

			longer.fetches += path.fetches;
			path.fetches = longer.fetches;
			if (longer.leaf)
				return longer;
		}
	}
	return path;
}

#endif
