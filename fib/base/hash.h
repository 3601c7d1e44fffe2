/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hash function on which keys, checksums and random numbers are built. */
#ifndef HASHFIB_BASE_HASH_H
#define HASHFIB_BASE_HASH_H

#include "fib/base/util.h"

/* The finaliser of SplitMix64: a permutation that spreads every bit. */
static inline uint64_t mix64(uint64_t x)
{
	x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
	x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
	return x ^ (x >> 31);
}

/*
 * Returns a checksum that detects accidental damage, but not forgery.  `size`
 * must be a multiple of 4.
 */
static inline uint64_t checksum(const void *bytes, size_t size)
{
	uint64_t sum = size;

	for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
		uint32_t word;

		__builtin_memcpy(&word, (const char *)bytes + at, sizeof(word));
		sum = mix64(sum + word);
	}
	return sum;
}

#endif
