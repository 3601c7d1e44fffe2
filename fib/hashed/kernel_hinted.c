/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The scalar kernel's bulk lookup in a full IPv4 table: a hinted one, of the
 * usual geometry.  These stages take well under half the instructions that the
 * template's do with one lane.  On x86 they are compiled with POPCNT.
 */
#include "hashed/chase.h"
#include "hashed/stash.h"

/* The lines that one stage asks for must still be there in the next. */
#define PIECE 256
/* How many addresses ahead a bucket is asked for. */
#define LEAD 32
#define ADDRESS_SIZE (IPV4_BITS / 8)

static const struct family *const family = &family_ipv4;

struct piece {
	const uint8_t *addresses;
	size_t count;
	size_t marked;
	/* As in short_key(). */
	uint32_t heads[PIECE];
	/* The selector, then the bucket, then the leaf's number. */
	union {
		size_t number;
		const uint64_t *bucket;
	} trails[PIECE];
	/* The addresses under a mark. */
	uint16_t places[PIECE];
};

/* The byte of an address that ends with its leaf. */
#define LEAF_BYTE 2

/* By that byte: the bits of a slot that count the leaf's run, and mark it. */
#define BITS(i)                                                                \
	{                                                                      \
		(1U << (i)) - 1, 1U << (IPV4_MARKS_SHIFT + (i) / 4)            \
	}
#define FOUR(i) BITS(i), BITS((i) + 1), BITS((i) + 2), BITS((i) + 3)
#define WORD FOUR(0), FOUR(4), FOUR(8), FOUR(12)
#define WORDS WORD, WORD, WORD, WORD
static const struct leaf_bits {
	uint32_t starts;
	uint32_t mark;
} leaf_bits[UINT8_MAX + 1] = { WORDS, WORDS, WORDS, WORDS };

/* Keeps the compiler from adding up a pointer's parts again for each load. */
hot_inline const void *settled(const void *pointer)
{
	__asm__("" : "+r"(pointer));
	return pointer;
}

hot_inline uint32_t head_of(const uint8_t *address)
{
	return (ipv4_load(address) & top_bits(family->gate) >> WORD_BITS) |
	       1U << (WORD_BITS - 1 - family->gate);
}

own_registers void read_index(const struct layout *layout, struct piece *piece)
{
	const struct shape shape = layout->shape;
	const uint32_t *index = settled(layout_words(layout, layout->index_at));
	const uint8_t *addresses = piece->addresses;
	uint32_t seed = layout->seeds[0];
	size_t count = piece->count;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		uint32_t head = head_of(addresses + i * ADDRESS_SIZE);
		uint64_t digest = (uint64_t)(head ^ seed) << WORD_BITS;

		piece->heads[i] = head;
		piece->trails[i].number = packed_at(
			index, shape_entry(&shape, digest, 0), BYTE_LOG);
	}
	/* The next piece most likely follows this one in memory. */
	for (size_t at = 0; at < count * ADDRESS_SIZE; at += CACHE_LINE)
		__builtin_prefetch(addresses + count * ADDRESS_SIZE + at);
}

/* What the middle stages keep in registers. */
struct sights {
	struct shape shape;
	uint32_t seed;
	const uint64_t *slots;
	const uint8_t *nodes;
	const uint8_t *leaf_bytes;
	size_t leaf_size;
	/* The first direct entry, counted in leaves from the nodes. */
	size_t direct;
};

hot_inline void choose_bucket(const struct sights *s, struct piece *piece,
			      size_t i)
{
	size_t number = shape_bucket(&s->shape, piece->heads[i] ^ s->seed,
				     piece->trails[i].number);

	piece->trails[i].bucket = &s->slots[number * USUAL_BUCKET_SIZE];
	__builtin_prefetch(piece->trails[i].bucket);
}

/* A key that is not found leads straight to the direct entry. */
hot_inline void locate_leaf(const struct sights *s, struct piece *piece,
			    size_t i)
{
	const struct leaf_bits *bits =
		&leaf_bits[s->leaf_bytes[i * ADDRESS_SIZE]];
	const uint64_t *bucket = piece->trails[i].bucket;
	uint64_t head = piece->heads[i];
	/* The key's slot loses its tag, and so is the smaller. */
	uint64_t first = shared_load(&bucket[0]) ^ head << WORD_BITS;
	uint64_t second = shared_load(&bucket[1]) ^ head << WORD_BITS;
	uint64_t slot = MIN(first, second);
	bool found = slot < UINT64_C(1) << IPV4_TAG_SHIFT;
	size_t node =
		(slot >> IPV4_NODE_SHIFT) * (sizeof(uint32_t) / s->leaf_size);
	size_t entry = head >> (WORD_BITS - (family->gate - 1));
	size_t leaf = pick(found, node + count_starts(slot & bits->starts),
			   s->direct + entry);

	piece->trails[i].number = leaf;
	__builtin_prefetch(s->nodes + leaf * s->leaf_size);
	if (unlikely(slot & bits->mark)) {
		piece->places[piece->marked] = i;
		piece->marked += found;
	}
}

/* Two stages in one loop, which spreads their cache misses evenly. */
hot_inline void locate_leaves(const struct layout *layout, struct piece *piece,
			      size_t leaf_size)
{
	const struct sights s = {
		.shape = layout->shape,
		.seed = layout->seeds[2],
		.slots = settled(layout_slots(layout)),
		.nodes = settled(layout_node(layout, 0)),
		.leaf_bytes = piece->addresses + LEAF_BYTE,
		.leaf_size = leaf_size,
		.direct = (layout->direct_at - layout->nodes_at) *
			  sizeof(uint32_t) / leaf_size,
	};
	size_t count = piece->count;
	size_t lead = MIN(count, LEAD);

	for (size_t i = 0; i < lead; i++)
		choose_bucket(&s, piece, i);
#pragma GCC unroll 4
	for (size_t i = LEAD; i < count; i++) {
		choose_bucket(&s, piece, i);
		locate_leaf(&s, piece, i - LEAD);
	}
	for (size_t i = count - lead; i < count; i++)
		locate_leaf(&s, piece, i);
}

hot_inline void read_values(const struct layout *layout,
			    const struct piece *piece, unsigned int log,
			    uint32_t fallback, uint32_t *values)
{
	const uint32_t *nodes = settled(layout_node(layout, 0));
	size_t count = piece->count;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		size_t at = piece->trails[i].number << (log - BYTE_LOG);
		uint32_t leaf =
			packed_at(nodes, at, log) & packed_mask(log) >> 1;
		int32_t value = (int32_t)leaf - 1;

		values[i] = value < 0 ? fallback : (uint32_t)value;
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
		chase_add(&chase, family,
			  address_load(piece->addresses + i * ADDRESS_SIZE,
				       IPV4_BITS),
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
		piece.addresses = bytes + at * ADDRESS_SIZE;
		read_index(layout, &piece);
		read_leaves(layout, &piece, fallback, values + at);
		counts.fetches += follow_marks(layout, &piece, values + at);
	}
	if (fallback == HASHFIB_NO_ROUTE)
		for (size_t i = 0; i < count; i++)
			counts.misses += values[i] == HASHFIB_NO_ROUTE;
	return stash_heed(layout, family, addresses, count, values, counts);
}
