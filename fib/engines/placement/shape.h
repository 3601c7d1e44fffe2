/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How a key finds its bucket.  This is the part of a placement that lookups
 * need.
 *
 * A key is 64 well-mixed bits.  Its high half picks `ways` entries of the
 * index, one from each part of it.  Their XOR, the selector, names the hash
 * function that turns the low half into a bucket.  AP-Hash reads one entry, and
 * calls its index the HIT.  d-left has no index, but several `choices`: the
 * buckets form that many parts, and a key has one bucket in each.
 */
#ifndef HASHFIB_PLACEMENT_SHAPE_H
#define HASHFIB_PLACEMENT_SHAPE_H

#include "fib/base/bits.h"
#include "fib/base/hash.h"

#define MAX_WAYS 4
#define MAX_CHOICES 4
#define MAX_BUCKET_SIZE 32

/* Odd multipliers: 2^32 over the golden ratio, and two from MurmurHash3. */
#define GOLDEN_RATIO 0x9e3779b9U
#define HASH_FIRST 0x85ebca6bU
#define HASH_SECOND 0xc2b2ae35U
#define HASH_FOLD 15

struct shape {
	uint32_t choices;
	uint32_t part_buckets;
	uint32_t bucket_size; /* in slots of 64 bits, 0 being an empty one */
	uint32_t ways;
	uint32_t part_entries;
	uint32_t value_bits;
	uint32_t entry_log;  /* an entry takes 2^entry_log bits */
	uint32_t candidates; /* the values that a setup tries; 0: all */
};

/* Applies hash function number `function`.  The result is below `range`. */
hot_inline uint32_t hash_into(uint32_t x, uint32_t function, uint32_t range)
{
	x = (x + function * GOLDEN_RATIO) * HASH_FIRST;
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
	return hash_into((uint32_t)key, selector, shape->part_buckets);
}

hot_inline uint32_t shape_choice(const struct shape *shape, uint64_t key,
				 unsigned int choice)
{
	return choice * shape->part_buckets + shape_bucket(shape, key, choice);
}

/* Returns the first slot of the bucket that a lookup reads for a choice. */
hot_inline uint32_t shape_first_slot(const struct shape *shape,
				     const uint32_t *index, uint64_t key,
				     unsigned int choice)
{
	uint32_t bucket =
		choice ? shape_choice(shape, key, choice)
		       : shape_bucket(shape, key,
				      shape_selector(shape, index, key));

	return bucket * shape->bucket_size;
}

/* Derives the remaining members, for at least this many buckets. */
static inline void shape_finish(struct shape *shape, size_t buckets)
{
	shape->part_buckets = DIV_UP(buckets, shape->choices);
	shape->entry_log = 0;
	while (1U << shape->entry_log < shape->value_bits)
		shape->entry_log++;
}

static inline uint32_t shape_buckets(const struct shape *shape)
{
	return shape->choices * shape->part_buckets;
}

static inline size_t shape_entries(const struct shape *shape)
{
	return (size_t)shape->ways * shape->part_entries;
}

static inline size_t shape_slots(const struct shape *shape)
{
	return (size_t)shape_buckets(shape) * shape->bucket_size;
}

#endif
