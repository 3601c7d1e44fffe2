/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A route's next hops as plain data: resolved, sorted, without pointers and
 * without padding, so that equal sets are equal bytes.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_HOPS_H
#define HASHFIB_PLUGIN_MIRROR_HOPS_H

#include "plugin/common/compat.h"

/* Room for 16 SRv6 segments, which is more than for FRR's 16 labels. */
#define HOP_MAX_WORDS 64
#define HOP_SEGMENT_WORDS (sizeof(struct in6_addr) / sizeof(uint32_t))

enum hop_action {
	HOP_FORWARD,
	HOP_BLACKHOLE,
	HOP_REJECT,
	HOP_PROHIBIT,
};

/* What a hop's `words` hold. */
enum hop_encap {
	HOP_PLAIN,
	HOP_LABELS,    /* MPLS labels, outermost first */
	HOP_VNI,       /* a VXLAN network identifier */
	HOP_SEGMENTS,  /* SRv6 segments */
	HOP_SEG6LOCAL, /* an SRv6 endpoint's action */
};

struct hop {
	uint8_t gateway[sizeof(struct in6_addr)];
	uint32_t ifindex;
	uint32_t vrf_id;
	uint32_t weight;
	uint8_t family; /* the gateway's; AF_UNSPEC without one */
	uint8_t action;
	uint8_t onlink;
	uint8_t encap;
	uint32_t word_count;
	uint32_t words[HOP_MAX_WORDS];
};

/* Only the first `count` hops, each up to its hop_size(), are defined. */
struct hops {
	size_t count;
	struct hop hop[MULTIPATH_NUM];
};

static inline size_t hop_size(const struct hop *hop)
{
	return offsetof(struct hop, words) + hop->word_count * sizeof(uint32_t);
}

/* The members of `group` that packets can take. */
void hops_from_group(struct hops *hops, const struct nexthop_group *group);

/* The same for a group of the RIB, as a context would have it.  Main thread. */
void hops_from_rib(struct hops *hops, const struct nexthop_group *group);

const char *hop_action_name(const struct hop *hop);

#endif
