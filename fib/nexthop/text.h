/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The words for a next hop that vtysh and the command have in common. */
#ifndef HASHFIB_NEXTHOP_TEXT_H
#define HASHFIB_NEXTHOP_TEXT_H

#include <netinet/in.h>

#include "fib/hashfib.h"

struct gateway_text {
	char text[INET6_ADDRSTRLEN];
};

/* Returns "forward", "blackhole", "reject" or "prohibit". */
const char *nexthop_action_name(const struct hashfib_next_hop *hop);

/* Returns the address of the gateway, which the next hop must have. */
struct gateway_text nexthop_gateway_text(const struct hashfib_next_hop *hop);

#endif
