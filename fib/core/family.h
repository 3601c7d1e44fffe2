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

#define MAX_STRIDE 8
#define MAX_LEVELS 16

struct family {
	unsigned int width;
	unsigned int stride;
	unsigned int gate;
	/* The shortest prefix at the gate. */
	unsigned int gate_first;
	/* The bits after the gate that pick a mark. */
	unsigned int mark_bits;
};

/*
 * IPv4's /20s join the gate, so that every shorter prefix has at most 19 bits.
 * The store has a mark for each leaf in IPv4, and for every two in IPv6.
 */
static const struct family family_ipv4 = { IPV4_BITS, 4, 20, 20, 4 };
static const struct family family_ipv6 = { IPV6_BITS, 8, 40, 41, 7 };

hot_inline bool is_ipv4(const struct family *family)
{
	return family->width == IPV4_BITS;
}

static inline unsigned int family_level(const struct family *family,
					unsigned int length)
{
	if (length == family->gate_first)
		return family->gate;
	return length ? (length - 1) & ~(family->stride - 1) : 0;
}

/* The longest prefix at a level. */
static inline unsigned int family_level_last(const struct family *family,
					     unsigned int level)
{
	unsigned int last = level + family->stride;

	return last == family->gate_first ? last - 1 : last;
}

/* A level's bit in a set of levels. */
static inline uint32_t family_level_bit(const struct family *family,
					unsigned int level)
{
	return 1U << (level / family->stride);
}

/* Those of a set of levels that are no longer than the gate. */
static inline uint32_t family_short_levels(const struct family *family,
					   uint32_t levels)
{
	return levels & (2 * family_level_bit(family, family->gate) - 1);
}

static inline uint32_t family_long_levels(const struct family *family)
{
	return family_level_bit(family, family->width) -
	       2 * family_level_bit(family, family->gate);
}

/* Takes the longest level out of a set that is not empty. */
hot_inline unsigned int family_take_level(const struct family *family,
					  uint32_t *levels)
{
	unsigned int top = WORD_BITS - 1 - __builtin_clz(*levels);

	*levels &= ~(1U << top);
	return top * family->stride;
}

#endif
