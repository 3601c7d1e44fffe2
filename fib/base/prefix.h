/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Address families, and prefixes as they are read, written and given to the
 * public functions.  The module includes this beside FRR's headers, which have
 * a struct prefix of their own.
 */
#ifndef HASHFIB_BASE_PREFIX_H
#define HASHFIB_BASE_PREFIX_H

#include <limits.h>
#include <string.h>

#include "fib/hashfib.h"

#define IPV4_BYTES 4
#define IPV6_BYTES 16

/* The size of an array that has an element for each family. */
#define FAMILIES 2

/* Runs the statement that follows for IPv4, and then for IPv6. */
#define for_each_family(family)                                                \
	for (enum hashfib_family family = HASHFIB_IPV4;                        \
	     (family) <= HASHFIB_IPV6;                                         \
	     (family) += HASHFIB_IPV6 - HASHFIB_IPV4)

/* The family's position in such an array. */
static inline size_t family_index(enum hashfib_family family)
{
	return family == HASHFIB_IPV6;
}

static inline size_t family_bytes(enum hashfib_family family)
{
	return family == HASHFIB_IPV4 ? IPV4_BYTES : IPV6_BYTES;
}

static inline unsigned int family_bits(enum hashfib_family family)
{
	return family_bytes(family) * CHAR_BIT;
}

/* The family's name in text for people. */
static inline const char *family_name(enum hashfib_family family)
{
	return family == HASHFIB_IPV4 ? "IPv4" : "IPv6";
}

/* The family's name in JSON, in file names and in options. */
static inline const char *family_key(enum hashfib_family family)
{
	return family == HASHFIB_IPV4 ? "ipv4" : "ipv6";
}

/* A single address is a prefix of its family's full length. */
struct ip_prefix {
	/* In network byte order; an IPv4 address is followed by zeros. */
	uint8_t address[IPV6_BYTES];
	uint8_t length;
	uint8_t family; /* an enum hashfib_family */
};

static inline bool ip_prefix_equal(const struct ip_prefix *a,
				   const struct ip_prefix *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

#endif
