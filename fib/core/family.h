/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How the route store groups the prefixes of each address family into cells.
 * This is the store's contract with every engine; store.h describes a cell.
 *
 * Each prefix length belongs to one level, a multiple of the family's stride.
 * The first `level` bits of a prefix are its key, and the prefixes that have
 * the same level and key share a cell.  So a prefix is at most `stride` bits
 * longer than its key:
 *
 *	IPv4 level    0    4     ...  16     20     24     28
 *	     lengths  0-4  5-8   ...  17-19  20-24  25-28  29-32
 *	IPv6 level    0    8     ...  32     40     48     ...  120
 *	     lengths  0-8  9-16  ...  33-40  41-48  49-56  ...  121-128
 *
 * Prefixes up to /24 and /48, the longest that the Internet carries, are called
 * short, and the others long.  Long prefixes are rare, so the cells of the last
 * short level count the long prefixes beneath them, and an engine can skip the
 * long levels for most addresses.
 *
 * An engine may use the cells as its keys, or ignore them and read single
 * routes through route_walk.h.
 */
#ifndef HASHFIB_CORE_FAMILY_H
#define HASHFIB_CORE_FAMILY_H

#include "fib/base/address.h"
#include "fib/hashfib.h"

#define MAX_STRIDE 8
#define MAX_LEVELS 16

struct family {
	/* The bits of an address. */
	unsigned int width;
	unsigned int stride;
	unsigned int last_short_level;
	/* The shortest prefix length that belongs to the last short level. */
	unsigned int last_short_start;
	/* How many bits after the key select a long count (store.h). */
	unsigned int long_count_bits;
};

/*
 * IPv4's /20s belong to level 20, not 16, so that the levels before it end at
 * 19 bits.  A long count covers a /24 in IPv4, and a /47 in IPv6.
 */
static const struct family family_ipv4 = { IPV4_BITS, 4, 20, 20, 4 };
static const struct family family_ipv6 = { IPV6_BITS, 8, 40, 41, 7 };

static inline const struct family *family_of(enum hashfib_family family)
{
	return family == HASHFIB_IPV4 ? &family_ipv4 : &family_ipv6;
}

hot_inline bool is_ipv4(const struct family *family)
{
	return family->width == IPV4_BITS;
}

/* Returns the level to which prefixes of this length belong. */
static inline unsigned int family_level(const struct family *family,
					unsigned int length)
{
	if (length == family->last_short_start)
		return family->last_short_level;
	return length ? (length - 1) & ~(family->stride - 1) : 0;
}

/* Returns the longest prefix length that belongs to a level. */
static inline unsigned int family_level_last(const struct family *family,
					     unsigned int level)
{
	unsigned int last = level + family->stride;

	return last == family->last_short_start ? last - 1 : last;
}

#endif
