/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How a key finds its bucket: the part of a placement that lookups need.
 *
 * A key is 64 well-spread bits.  Its high half picks `ways` entries of the
 * index, one from each part of it.  Their XOR, the selector, names the hash
 * function that turns the low half into a bucket.  AP-Hash has one way, and
 * calls its index the HIT.
 */
#ifndef HASHFIB_PLACE_SHAPE_H
#define HASHFIB_PLACE_SHAPE_H

#include "util.h"

#define MAX_WAYS 4
#define MAX_BUCKET_SIZE 32

/* Odd constants: the golden ratio, and two multipliers of MurmurHash3. */
#define HASH_STEP 0x9e3779b9U
#define HASH_FIRST 0x85ebca6bU
#define HASH_SECOND 0xc2b2ae35U
#define HASH_FOLD 15

struct shape {
	uint32_t buckets;
	uint32_t bucket_size; /* in slots of 64 bits, 0 being an empty one */
	uint32_t ways;
	uint32_t part_entries;
	uint32_t value_bits;
	uint32_t entry_log; /* an entry takes 2^entry_log bits */
};

/* Hash function number `function`, onto 0 to `range` - 1. */
hot_inline uint32_t hash_into(uint32_t x, uint32_t function, uint32_t range)
{
	x = (x + function * HASH_STEP) * HASH_FIRST;
	x = (x ^ (x >> HASH_FOLD)) * HASH_SECOND;
	return (uint32_t)((uint64_t)x * range >> 32);
}

hot_inline uint32_t shape_entry(const struct shape *shape, uint64_t key,
				unsigned int way)
{
	return way * shape->part_entries +
	       hash_into((uint32_t)(key >> 32), way, shape->part_entries);
}

hot_inline uint32_t shape_selector(const struct shape *shape,
				   const uint32_t *index, uint64_t key)
{
	uint32_t selector = 0;

	for (unsigned int way = 0; way < shape->ways; way++)
		selector ^= packed_get(index, shape_entry(shape, key, way),
				       shape->entry_log);
	return selector;
}

hot_inline uint32_t shape_bucket(const struct shape *shape, uint64_t key,
				 uint32_t selector)
{
	return hash_into((uint32_t)key, selector, shape->buckets);
}

static inline size_t shape_entries(const struct shape *shape)
{
	return (size_t)shape->ways * shape->part_entries;
}

static inline size_t shape_slots(const struct shape *shape)
{
	return (size_t)shape->buckets * shape->bucket_size;
}

#endif
