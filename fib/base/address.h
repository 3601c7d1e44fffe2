/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Addresses of both families as 128-bit numbers in host order.  An IPv4
 * address fills the top 32 bits, so that prefix lengths mean the same in both.
 */
#ifndef HASHFIB_BASE_ADDRESS_H
#define HASHFIB_BASE_ADDRESS_H

#include "fib/base/bits.h"
#include "fib/base/hash.h"

#define IPV4_BITS 32
#define IPV6_BITS 128
/* The number of prefix lengths, counting 0. */
#define LENGTHS (IPV6_BITS + 1)

struct address {
	uint64_t high;
	uint64_t low;
};

/* Reads an IPv4 address in network byte order, at any alignment. */
hot_inline uint32_t ipv4_load(const void *bytes)
{
	uint32_t word;

	__builtin_memcpy(&word, bytes, sizeof(word));
	return IS_BIG_ENDIAN ? word : __builtin_bswap32(word);
}

hot_inline struct address address_of_ipv4(uint32_t word)
{
	return (struct address){ (uint64_t)word << 32, 0 };
}

/* Reads an address of `width` bits in network byte order, at any alignment. */
hot_inline struct address address_load(const void *bytes, unsigned int width)
{
	uint64_t halves[2];

	if (width == IPV4_BITS)
		return address_of_ipv4(ipv4_load(bytes));
	__builtin_memcpy(halves, bytes, sizeof(halves));
	if (IS_BIG_ENDIAN)
		return (struct address){ halves[0], halves[1] };
	return (struct address){ __builtin_bswap64(halves[0]),
				 __builtin_bswap64(halves[1]) };
}

static inline uint64_t top_bits(unsigned int count)
{
	return count >= 64 ? UINT64_MAX : ~(UINT64_MAX >> count);
}

/* Returns the address with all but its first `length` bits cleared. */
hot_inline struct address address_mask(struct address address,
				       unsigned int length)
{
	address.high &= top_bits(length);
	address.low &= length > 64 ? top_bits(length - 64) : 0;
	return address;
}

static inline bool address_equal(struct address a, struct address b)
{
	return a.high == b.high && a.low == b.low;
}

/*
 * Returns the `count` bits from bit `start` on, counted from the top.  There
 * must be 1 to 32 of them, all in the same 64-bit half.
 */
hot_inline uint32_t address_bits(struct address address, unsigned int start,
				 unsigned int count)
{
	uint64_t half = start < 64 ? address.high : address.low;

	return (uint32_t)(half << (start % 64) >> (64 - count));
}

static inline uint64_t address_hash(struct address address, unsigned int length,
				    uint64_t seed)
{
	return mix64((mix64(address.high ^ seed) + length) ^ address.low);
}

#endif
