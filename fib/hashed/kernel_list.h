/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a bulk lookup works on: lists of addresses, LANES to a vector. */
#ifndef HASHFIB_HASHED_KERNEL_LIST_H
#define HASHFIB_HASHED_KERNEL_LIST_H

#include "hashed/hashed.h"

#define VECTORS (MAX_BATCH / LANES)
#define LEAF_BYTE_LOG 3
/* The bits of `marks` for each vector, and the vectors in a word of it. */
#define MARK_BITS (8 * sizeof(lane_bits_t))
#define MARK_VECTORS (64 / MARK_BITS)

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
	/* What a stage passes on beside a list's `leaves`. */
	union lanes extra;
	/* By vector: the lanes of `all` that are in `some`. */
	mask packed[VECTORS];
	/* A bit for each address of a list whose gate key bears a mark. */
	union {
		lane_bits_t vectors[VECTORS + MARK_VECTORS];
		uint64_t words[VECTORS / MARK_VECTORS + 1];
	} marks;
};

#define FOR_VECTORS(v, list)                                                   \
	for (size_t v = 0, end = DIV_UP((list)->count, LANES); (v) < end; (v)++)

hot_inline vec splat(uint32_t x)
{
	return (vec){ 0 } + x;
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

hot_inline struct layout layout_copy(const struct layout *layout)
{
	size_t at = offsetof(struct layout, shape);
	struct layout copy;

	/* Not the members before, which the writer changes. */
	memcpy((char *)&copy + at, (const char *)layout + at,
	       sizeof(copy) - at);
	return copy;
}

/* Replaces each byte offset in `lanes` by what lies there. */
hot_inline void read_at(const void *base, const struct list *list,
			union lanes *lanes, uint32_t keep)
{
	FOR_VECTORS(v, list)
		lanes->vectors[v] = gather(base, lanes->vectors[v]) & keep;
}

hot_inline vec direct_offsets(const struct layout *l, vec first)
{
	return first >> (WORD_BITS - l->direct_bits)
				<< (l->leaf_log - LEAF_BYTE_LOG);
}

#endif
