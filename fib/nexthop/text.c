/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <arpa/inet.h>

#include "fib/nexthop/text.h"

const char *nexthop_action_name(const struct hashfib_next_hop *hop)
{
	switch (hop->action) {
	case HASHFIB_BLACKHOLE:
		return "blackhole";
	case HASHFIB_REJECT:
		return "reject";
	case HASHFIB_PROHIBIT:
		return "prohibit";
	default:
		return "forward";
	}
}

struct gateway_text nexthop_gateway_text(const struct hashfib_next_hop *hop)
{
	struct gateway_text gateway = { "" };

	inet_ntop(hop->family == HASHFIB_IPV6 ? AF_INET6 : AF_INET,
		  hop->gateway, gateway.text, sizeof(gateway.text));
	return gateway;
}
