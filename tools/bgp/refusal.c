/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tells which prefixes and next hops FRR's bgpd refuses.  The rules are those
 * of its bgp_nlri_parse_ip(), bgp_attr_nexthop_valid() and
 * bgp_update_martian_nexthop().  bgpd judges a prefix by its first address, so
 * it refuses 224.0.0.0/3 but accepts 192.0.0.0/2.
 */
#include "tools/bgp/refusal.h"

static const struct ip_prefix refused_prefixes[] = {
	{ { 224 }, 4, HASHFIB_IPV4 },	      /* multicast */
	{ { 0xfe, 0x80 }, 10, HASHFIB_IPV6 }, /* link-local */
	{ { 0xff }, 8, HASHFIB_IPV6 },	      /* multicast */
};

/* With one of the IPv4 next hops here, bgpd even ends the session. */
static const struct ip_prefix refused_nexthops[] = {
	{ { 0 }, 8, HASHFIB_IPV4 },    /* this network */
	{ { 127 }, 8, HASHFIB_IPV4 },  /* loopback */
	{ { 224 }, 3, HASHFIB_IPV4 },  /* multicast and reserved */
	{ { 0 }, 127, HASHFIB_IPV6 },  /* unspecified and loopback */
	{ { 0xff }, 8, HASHFIB_IPV6 }, /* multicast */
};

static bool starts_within(const struct ip_prefix *prefix,
			  const struct ip_prefix *blocks, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct ip_prefix start = *prefix;

		if (start.family != blocks[i].family)
			continue;
		start.length = blocks[i].length;
		prefix_mask(&start);
		if (ip_prefix_equal(&start, &blocks[i]))
			return true;
	}
	return false;
}

bool bgpd_refuses_prefix(const struct ip_prefix *prefix)
{
	return starts_within(prefix, refused_prefixes,
			     ARRAY_SIZE(refused_prefixes));
}

bool bgpd_refuses_nexthop(const struct ip_prefix *nexthop)
{
	return starts_within(nexthop, refused_nexthops,
			     ARRAY_SIZE(refused_nexthops));
}
