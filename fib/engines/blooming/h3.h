/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An H3 hash is the XOR of a random matrix's rows, one for each bit that is set
 * in the key.  The XORs for each 4-bit digit are computed in advance.
 */
#ifndef HASHFIB_BLOOMING_H3_H
#define HASHFIB_BLOOMING_H3_H

#include "fib/base/random.h"
#include "fib/base/address.h"

#define H3_DIGIT_BITS 4
#define H3_DIGIT_VALUES (1U << H3_DIGIT_BITS)
#define H3_DIGITS (IPV6_BITS / H3_DIGIT_BITS)

struct h3_matrix {
	uint64_t sums[H3_DIGITS][H3_DIGIT_VALUES];
};

static inline void h3_draw(struct h3_matrix *matrix, uint64_t *random)
{
	for (unsigned int digit = 0; digit < H3_DIGITS; digit++) {
		uint64_t *sums = matrix->sums[digit];

		sums[0] = 0;
		for (unsigned int bit = 1; bit < H3_DIGIT_VALUES; bit *= 2) {
			uint64_t row = random_next(random);

			for (unsigned int lower = 0; lower < bit; lower++)
				sums[bit + lower] = sums[lower] ^ row;
		}
	}
}

/* Returns what the digit at bit `start` adds to the hash of `length` bits. */
hot_inline uint64_t h3_digit(const struct h3_matrix *matrix,
			     struct address address, unsigned int start,
			     unsigned int length)
{
	unsigned int beyond =
		H3_DIGIT_BITS - MIN(length - start, H3_DIGIT_BITS);
	uint32_t value = address_bits(address, start, H3_DIGIT_BITS);

	return matrix->sums[start / H3_DIGIT_BITS][value >> beyond << beyond];
}

/* Returns the hash of the address's first `length` bits. */
hot_inline uint64_t h3_hash(const struct h3_matrix *matrix,
			    struct address address, unsigned int length)
{
	uint64_t hash = 0;

	for (unsigned int start = 0; start < length; start += H3_DIGIT_BITS)
		hash ^= h3_digit(matrix, address, start, length);
	return hash;
}

/* Turns the hash of `from` bits into that of fewer, since H3 is linear. */
hot_inline uint64_t h3_shorten(const struct h3_matrix *matrix,
			       struct address address, uint64_t hash,
			       unsigned int from, unsigned int length)
{
	unsigned int start = length / H3_DIGIT_BITS * H3_DIGIT_BITS;

	hash ^= h3_digit(matrix, address, start, length);
	for (; start < from; start += H3_DIGIT_BITS)
		hash ^= h3_digit(matrix, address, start, from);
	return hash;
}

#endif
