/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A route's set of next hops, copied out of zebra: resolved, sorted, and packed
 * so that equal sets are equal bytes.  Both threads use it.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_HOPS_H
#define HASHFIB_PLUGIN_MIRROR_HOPS_H

#include "plugin/common/compat.h"

#include "fib/hashfib.h"

/*
 * A packed next hop is the members of struct hashfib_next_hop up to
 * `word_count`, followed by its words.  It has no pointers and no padding.
 */
#define HOP_HEAD_BYTES                                                         \
	(offsetof(struct hashfib_next_hop, word_count) + sizeof(uint32_t))
#define HOP_HEAD_WORDS (HOP_HEAD_BYTES / sizeof(uint32_t))

/* This is room for 16 SRv6 segments, and so also for FRR's 16 MPLS labels. */
#define HOP_MAX_WORDS 64
#define HOP_SEGMENT_WORDS (sizeof(struct in6_addr) / sizeof(uint32_t))

/*
 * The `words` of each next hop point into `packed`, so this structure must not
 * be copied by assignment.  It is also too large for the stack.  A `count` of 0
 * means that there is no route, and the other members are then undefined.
 */
struct hops {
	size_t count;
	struct hashfib_next_hop hop[MULTIPATH_NUM];
	size_t packed_size;
	uint32_t packed[MULTIPATH_NUM * (HOP_HEAD_WORDS + HOP_MAX_WORDS)];
};

enum route_origin {
	ROUTE_FROM_DATAPLANE,
	ROUTE_FROM_RIB,
};

/*
 * Copies those members of a group that packets can take.  A group of the RIB
 * also gets the VNI that zebra would write into a dataplane context, so that
 * both origins give the same set.  Only the main thread may copy such a group.
 */
void hops_from_group(struct hops *hops, const struct nexthop_group *group,
		     enum route_origin origin);

/* Restores a set from the `size` bytes that were its `packed`. */
void hops_unpack(struct hops *hops, const void *packed, size_t size);

#endif
