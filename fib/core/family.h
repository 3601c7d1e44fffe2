/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How prefixes collapse into keys.  A prefix belongs to one level, a multiple
 * of the family's stride; its key is its first `level` bits, and the next
 * `stride` bits pick its leaves.
 *
 * The gate is the level of the longest prefixes that the Internet carries, /24
 * and /48.  Longer levels are rare, and are probed only for an address whose
 * gate key bears a mark.
 */
#ifndef HASHFIB_CORE_FAMILY_H
#define HASHFIB_CORE_FAMILY_H

#include "fib/base/address.h"
#include "fib/hashfib.h"

#define MAX_STRIDE 8
#define MAX_LEVELS 16

struct family {
	unsigned int width;
	unsigned int stride;
	unsigned int last_short_level;
	/* The shortest prefix at the gate. */
	unsigned int last_short_start;
	/* The bits after the gate that pick a mark. */
	unsigned int long_count_bits;
};

/*
 * IPv4's /20s join the gate, so that every shorter prefix has at most 19 bits.
 * The store has a mark for each leaf in IPv4, and for every two in IPv6.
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

static inline unsigned int family_level(const struct family *family,
					unsigned int length)
{
	if (length == family->last_short_start)
		return family->last_short_level;
	return length ? (length - 1) & ~(family->stride - 1) : 0;
}

/* The longest prefix at a level. */
static inline unsigned int family_level_last(const struct family *family,
					     unsigned int level)
{
	unsigned int last = level + family->stride;

	return last == family->last_short_start ? last - 1 : last;
}

#endif
