/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prefixes and addresses of both families.  An address is a host prefix. */
#ifndef HASHFIB_TOOLS_COMMON_PREFIX_H
#define HASHFIB_TOOLS_COMMON_PREFIX_H

#include <limits.h>
#include <netinet/in.h>

#include "tools/common/util.h"

enum family {
	FAMILY_IPV4,
	FAMILY_IPV6,
	FAMILIES,
};

#define IPV4_BYTES 4
#define IPV6_BYTES 16

struct prefix {
	/* In network byte order; an IPv4 address is followed by zeros. */
	uint8_t address[IPV6_BYTES];
	uint8_t length;
	uint8_t family;
};

struct prefix_text {
	char text[INET6_ADDRSTRLEN + sizeof("/128")];
};

static inline size_t family_bytes(enum family family)
{
	return family == FAMILY_IPV4 ? IPV4_BYTES : IPV6_BYTES;
}

static inline unsigned int family_bits(enum family family)
{
	return family_bytes(family) * CHAR_BIT;
}

/* "IPv4" for people, "ipv4" for JSON. */
const char *family_name(enum family family);
const char *family_key(enum family family);

bool address_parse(struct span text, struct prefix *address);

/*
 * Reads ADDRESS/LENGTH or a bare address, and leaves bits beyond the length as
 * they are.  Returns NULL, or words that follow the text in a message.
 */
const char *prefix_parse(struct span text, struct prefix *prefix);

/* Clears the bits beyond the length, and tells whether any was set. */
bool prefix_mask(struct prefix *prefix);

bool prefix_equal(const struct prefix *a, const struct prefix *b);

struct prefix_text address_format(const struct prefix *address);
struct prefix_text prefix_format(const struct prefix *prefix);

#endif
