/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The scalar kernel's bulk lookup in a full IPv4 table: a hinted one, of the
 * usual geometry.  Instructions bound it, not loads, and these stages take half
 * as many as the template's do with one lane.
 */
#include "hashed/chase.h"
#include "hashed/stash.h"

/* The lines that one stage asks for must still be there in the next. */
#define PIECE 256
#define ADDRESS_SIZE (IPV4_BITS / 8)

static const struct family *const family = &family_ipv4;

struct piece {
	size_t count;
	size_t marked;
	uint32_t words[PIECE];
	/* The selector, then the first slot, then the leaf's offset. */
	uint32_t trails[PIECE];
	/* The addresses under a mark. */
	uint16_t places[PIECE];
};

/* By the leaf: the bits of a slot that count its run, and that mark it. */
#define BITS(i)                                                                \
	{                                                                      \
		(1U << (i)) - 1, 1U << (IPV4_MARKS_SHIFT + (i) / 4)            \
	}
#define FOUR(i) BITS(i), BITS((i) + 1), BITS((i) + 2), BITS((i) + 3)
static const struct leaf_bits {
	uint32_t starts;
	uint32_t mark;
} leaf_bits[WORD_LEAVES] = { FOUR(0), FOUR(4), FOUR(8), FOUR(12) };

/* Keeps the compiler from adding up a pointer's parts again for each load. */
hot_inline const void *settled(const void *pointer)
{
	__asm__("" : "+r"(pointer));
	return pointer;
}

/* short_key()'s digest is this, XOR the key's bits in each half. */
hot_inline uint64_t first_digest(const struct layout *layout)
{
	return short_key(layout, family, address_of_ipv4(0), family->gate)
		.digest;
}

hot_inline uint32_t key_bits(uint32_t word)
{
	return word & top_bits(family->gate) >> WORD_BITS;
}

/* short_key()'s tag, in two instructions. */
hot_inline size_t tag_of(size_t word)
{
	size_t half = (size_t)1 << (64 - IPV4_TAG_SHIFT - 1 - family->gate);

	return (word >> (WORD_BITS - family->gate)) * 2 * half + half;
}

own_registers void read_index(const struct layout *layout, struct piece *piece,
			      const uint8_t *addresses)
{
	const struct layout l = layout_copy(layout);
	const uint32_t *index = settled(layout_words(layout, l.index_at));
	uint32_t high = first_digest(layout) >> WORD_BITS;
	size_t count = piece->count;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		uint32_t word = ipv4_load(addresses + i * ADDRESS_SIZE);
		uint64_t digest = (uint64_t)(high ^ key_bits(word))
				  << WORD_BITS;

		piece->words[i] = word;
		piece->trails[i] = packed_at(
			index, shape_entry(&l.shape, digest, 0), BYTE_LOG);
	}
	/* The next piece most likely follows this one in memory. */
	for (size_t at = 0; at < count * ADDRESS_SIZE; at += CACHE_LINE)
		__builtin_prefetch(addresses + count * ADDRESS_SIZE + at);
}

own_registers void choose_buckets(const struct layout *layout,
				  struct piece *piece)
{
	const struct layout l = layout_copy(layout);
	const uint64_t *slots = settled(layout_slots(layout));
	uint32_t low = (uint32_t)first_digest(layout);
	size_t count = piece->count;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		uint32_t first =
			USUAL_BUCKET_SIZE *
			shape_bucket(&l.shape, low ^ key_bits(piece->words[i]),
				     piece->trails[i]);

		piece->trails[i] = first;
		__builtin_prefetch(&slots[first]);
	}
}

/* A key that is not found leads straight to the direct entry. */
hot_inline void locate_leaves(const struct layout *layout, struct piece *piece,
			      size_t leaf_size)
{
	const uint64_t *slots = settled(layout_slots(layout));
	const uint8_t *nodes = settled(layout_node(layout, 0));
	size_t direct =
		(layout->direct_at - layout->nodes_at) * sizeof(uint32_t);
	unsigned int below_key = WORD_BITS - family->gate;
	size_t count = piece->count;

#pragma GCC unroll 2
	for (size_t i = 0; i < count; i++) {
		size_t word = piece->words[i];
		size_t tag = tag_of(word);
		const struct leaf_bits *bits =
			&leaf_bits[(word >> (below_key - family->stride)) %
				   WORD_LEAVES];
		const uint64_t *bucket = &slots[piece->trails[i]];
		uint64_t first = shared_load(&bucket[0]);
		uint64_t slot = pick(first >> IPV4_TAG_SHIFT == tag, first,
				     shared_load(&bucket[1]));
		bool found = slot >> IPV4_TAG_SHIFT == tag;
		size_t at = pick(found,
				 slot_node(family, slot) * sizeof(uint32_t) +
					 count_starts(slot & bits->starts) *
						 leaf_size,
				 direct + (word >> below_key) / 2 * leaf_size);

		piece->trails[i] = at;
		__builtin_prefetch(nodes + at);
		if (unlikely(slot & bits->mark)) {
			piece->places[piece->marked] = i;
			piece->marked += found;
		}
	}
}

hot_inline void read_values(const struct layout *layout,
			    const struct piece *piece, unsigned int log,
			    uint32_t fallback, uint32_t *values)
{
	const uint32_t *nodes = settled(layout_node(layout, 0));
	size_t count = piece->count;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		uint32_t leaf = packed_at(nodes, piece->trails[i], log) &
				packed_mask(log) >> 1;

		values[i] = pick(leaf, leaf, fallback + 1) - 1;
	}
}

hot_inline void finish(const struct layout *layout, struct piece *piece,
		       unsigned int log, uint32_t fallback, uint32_t *values)
{
	locate_leaves(layout, piece, (size_t)1 << (log - BYTE_LOG));
	read_values(layout, piece, log, fallback, values);
}

own_registers void read_leaves(const struct layout *layout, struct piece *piece,
			       uint32_t fallback, uint32_t *values)
{
	if (layout->leaf_log == BYTE_LOG)
		finish(layout, piece, BYTE_LOG, fallback, values);
	else if (layout->leaf_log == HALF_LOG)
		finish(layout, piece, HALF_LOG, fallback, values);
	else
		finish(layout, piece, WORD_LOG, fallback, values);
}

/* Returns the keys that were fetched. */
static uint32_t follow_marks(const struct layout *layout,
			     const struct piece *piece, uint32_t *values)
{
	struct chase chase;
	uint32_t fetches;

	chase_begin(&chase, layout);
	/* A chase deals in leaves, which are one more than values. */
	for (size_t m = 0; m < piece->marked; m++) {
		size_t i = piece->places[m];

		values[i]++;
		chase_add(&chase, family, address_of_ipv4(piece->words[i]),
			  &values[i]);
	}
	fetches = chase_end(&chase, family);
	for (size_t m = 0; m < piece->marked; m++)
		values[piece->places[m]]--;
	return fetches;
}

struct batch_counts lookup_hinted(const struct layout *layout,
				  const void *addresses, size_t count,
				  uint32_t *values)
{
	uint32_t fallback = shared_load(&layout->default_value);
	struct batch_counts counts = { .fetches = count };
	const uint8_t *bytes = addresses;
	struct piece piece;

	for (size_t at = 0; at < count; at += PIECE) {
		piece.count = MIN(count - at, PIECE);
		piece.marked = 0;
		read_index(layout, &piece, bytes + at * ADDRESS_SIZE);
		choose_buckets(layout, &piece);
		read_leaves(layout, &piece, fallback, values + at);
		counts.fetches += follow_marks(layout, &piece, values + at);
	}
	if (fallback == HASHFIB_NO_ROUTE)
		for (size_t i = 0; i < count; i++)
			counts.misses += values[i] == HASHFIB_NO_ROUTE;
	return stash_heed(layout, family, addresses, count, values, counts);
}
