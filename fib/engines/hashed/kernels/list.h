/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The data of a bulk lookup: lists of addresses, LANES of them to a vector. */
#ifndef HASHFIB_HASHED_KERNELS_LIST_H
#define HASHFIB_HASHED_KERNELS_LIST_H

#include "fib/engines/hashed/hashed.h"

/* This many addresses are looked up together, in under 4 KB of stack. */
#define LIST_ROOM 32
#define VECTORS (LIST_ROOM / LANES)

/* Packing moves whole vectors, so it needs one vector of room at the end. */
union lanes {
	vec vectors[VECTORS + 1];
	uint32_t lanes[LIST_ROOM + LANES];
};

struct list {
	/* The addresses' first two words. */
	union lanes first;
	union lanes second;
	/* The offsets at which the next stage reads; at the end, the leaves. */
	union lanes leaves;
	size_t count;
};

/* The lanes of one vector whose leaves have the long flag set. */
struct flagged_lanes {
	uint16_t vector;
	uint16_t lanes;
};

struct batch {
	const struct layout *layout;
	const uint8_t *addresses;
	uint32_t levels;
	uint32_t fetches;
	struct list all;
	struct list some;
	/* Scratch space for what a stage passes on beside `leaves`. */
	union lanes extra;
	union lanes shifts;
	/* For each vector of `all`, the lanes that were packed into `some`. */
	mask packed[VECTORS];
	struct flagged_lanes long_flags[VECTORS];
};

#define FOR_VECTORS(v, list)                                                   \
	for (size_t v = 0, end = DIV_UP((list)->count, LANES); (v) < end; (v)++)

hot_inline vec splat(uint32_t x)
{
	return (vec){ 0 } + x;
}

hot_inline mask is_zero(vec x)
{
	return has_none(x, x);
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

/* Guesses that the next batch follows this one in memory. */
hot_inline const uint8_t *next_batch(const struct batch *batch,
				     const struct family *family)
{
	return batch->addresses + batch->all.count * (family->width / 8);
}

/*
 * Prefetches one vector of addresses.  A slow stage calls this as it goes,
 * since prefetching them all at once would hold up the lookup's own loads.
 */
hot_inline void prefetch_addresses(const uint8_t *addresses,
				   const struct family *family, size_t v)
{
	size_t size = LANES * family->width / 8;

	for (size_t at = 0; at < size; at += CACHE_LINE)
		__builtin_prefetch(addresses + v * size + at);
}

/* Reads the fields of 2^log bits at the byte offsets in vector `v`. */
hot_inline vec read_vector(const void *base, const union lanes *lanes, size_t v,
			   unsigned int log)
{
	return read_lanes(base, &lanes->lanes[v * LANES], log);
}

hot_inline void read_vectors(const void *base, const struct list *list,
			     union lanes *lanes, unsigned int log)
{
	FOR_VECTORS(v, list)
		lanes->vectors[v] = read_vector(base, lanes, v, log);
}

/* Replaces each byte offset in the list's `leaves` by the leaf there. */
hot_inline void read_leaves(const void *base, struct list *list,
			    unsigned int log)
{
	/* The scalar kernel gets a loop of its own for each width. */
	if (LANES > 1)
		read_vectors(base, list, &list->leaves, log);
	else if (log == BYTE_LOG)
		read_vectors(base, list, &list->leaves, BYTE_LOG);
	else if (log == HALF_LOG)
		read_vectors(base, list, &list->leaves, HALF_LOG);
	else
		read_vectors(base, list, &list->leaves, WORD_LOG);
}

hot_inline vec direct_offsets(const struct layout *l, vec first)
{
	return first >> (WORD_BITS - l->direct_bits)
				<< (l->leaf_log - BYTE_LOG);
}

#endif
