/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How a mirror and a route are identified.  These are plain values without
 * pointers into zebra, so any thread may keep them.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_KEY_H
#define HASHFIB_PLUGIN_MIRROR_KEY_H

#include "plugin/common/compat.h"

#include "fib/base/prefix.h"

/* The namespace is needed because all namespace VRFs use table 254. */
struct mirror_id {
	ns_id_t namespace;
	uint32_t table;
	/* The VRF of the latest route.  It is not part of the identity. */
	vrf_id_t vrf;
};

/* The prefix is IPv4 or IPv6, and has no bit set beyond its length. */
struct route_key {
	struct mirror_id id;
	struct prefix prefix;
};

static inline int mirror_id_compare(const struct mirror_id *left,
				    const struct mirror_id *right)
{
	if (left->namespace != right->namespace)
		return numcmp(left->namespace, right->namespace);
	return numcmp(left->table, right->table);
}

static inline enum hashfib_family mirror_family_of(const struct prefix *prefix)
{
	return prefix->family == AF_INET ? HASHFIB_IPV4 : HASHFIB_IPV6;
}

#endif
