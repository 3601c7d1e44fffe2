/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prefixes and addresses of both families.  An address is a host prefix. */
#ifndef HASHFIB_TOOLS_COMMON_PREFIX_H
#define HASHFIB_TOOLS_COMMON_PREFIX_H

#include <netinet/in.h>

#include "fib/base/prefix.h"
#include "tools/common/span.h"

struct prefix_text {
	char text[INET6_ADDRSTRLEN + sizeof("/128")];
};

bool address_parse(struct span text, struct ip_prefix *address);

/*
 * Reads ADDRESS/LENGTH or a bare address, and leaves bits beyond the length as
 * they are.  Returns NULL, or words that follow the text in a message.
 */
const char *prefix_parse(struct span text, struct ip_prefix *prefix);

/* Clears the bits beyond the length, and tells whether any was set. */
bool prefix_mask(struct ip_prefix *prefix);

struct prefix_text address_format(const struct ip_prefix *address);
struct prefix_text prefix_format(const struct ip_prefix *prefix);

#endif
