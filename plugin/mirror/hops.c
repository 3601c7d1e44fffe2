/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/mirror/hops.h"

const char *hop_action_name(const struct hop *hop)
{
	static const char *const names[] = {
		[HOP_FORWARD] = "forward",
		[HOP_BLACKHOLE] = "blackhole",
		[HOP_REJECT] = "reject",
		[HOP_PROHIBIT] = "prohibit",
	};

	return names[hop->action];
}

static enum hop_action drop_action(enum blackhole_type type)
{
	if (type == BLACKHOLE_REJECT)
		return HOP_REJECT;
	return type == BLACKHOLE_ADMINPROHIB ? HOP_PROHIBIT : HOP_BLACKHOLE;
}

static void set_encap(struct hop *hop, enum hop_encap encap, const void *words,
		      size_t count)
{
	hop->encap = encap;
	hop->word_count = MIN(count, (size_t)HOP_MAX_WORDS);
	memcpy(hop->words, words, hop->word_count * sizeof(uint32_t));
}

static void copy_encap(struct hop *hop, const struct nexthop *nexthop,
		       uint32_t l3vni)
{
	const struct mpls_label_stack *labels = nexthop->nh_label;
	const struct in6_addr *segments;
	size_t count = compat_nexthop_segments(nexthop, &segments);
	uint32_t local =
		nexthop->nh_srv6 ? nexthop->nh_srv6->seg6local_action : 0;

	if (count)
		set_encap(hop, HOP_SEGMENTS, segments,
			  count * HOP_SEGMENT_WORDS);
	else if (local)
		set_encap(hop, HOP_SEG6LOCAL, &local, 1);
	else if (l3vni)
		set_encap(hop, HOP_VNI, &l3vni, 1);
	else if (nexthop->nh_encap_type == NET_VXLAN)
		set_encap(hop, HOP_VNI, &nexthop->nh_encap.vni, 1);
	else if (labels && labels->num_labels)
		set_encap(hop, HOP_LABELS, labels->label, labels->num_labels);
}

static void copy_hop(struct hop *hop, const struct nexthop *nexthop,
		     bool of_rib)
{
	memset(hop, 0, offsetof(struct hop, words));
	/* zebra says 0 for a hop without a weight; the kernel says 1. */
	hop->weight = nexthop->weight ? nexthop->weight : 1;
	switch (nexthop->type) {
	case NEXTHOP_TYPE_BLACKHOLE:
		hop->action = drop_action(nexthop->bh_type);
		return;
	case NEXTHOP_TYPE_IPV4:
	case NEXTHOP_TYPE_IPV4_IFINDEX:
		hop->family = AF_INET;
		memcpy(hop->gateway, &nexthop->gate, sizeof(struct in_addr));
		break;
	case NEXTHOP_TYPE_IPV6:
	case NEXTHOP_TYPE_IPV6_IFINDEX:
		hop->family = AF_INET6;
		memcpy(hop->gateway, &nexthop->gate, sizeof(struct in6_addr));
		break;
	case NEXTHOP_TYPE_IFINDEX:
		break;
	}
	hop->ifindex = nexthop->ifindex;
	hop->vrf_id = nexthop->vrf_id;
	hop->onlink = (nexthop->flags & NEXTHOP_FLAG_ONLINK) != 0;
	copy_encap(hop, nexthop, of_rib ? compat_nexthop_l3vni(nexthop) : 0);
}

/* Hops of unequal size differ in word_count, before the shorter one ends. */
static int compare_hops(const void *left, const void *right)
{
	size_t left_size = hop_size(left);
	size_t right_size = hop_size(right);

	return memcmp(left, right, MIN(left_size, right_size));
}

static void copy_group(struct hops *hops, const struct nexthop_group *group,
		       bool of_rib)
{
	struct nexthop *nexthop;

	hops->count = 0;
	for (ALL_NEXTHOPS_PTR(group, nexthop)) {
		/* A recursive hop is followed by those that it resolves to. */
		if (CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) ||
		    !NEXTHOP_IS_ACTIVE(nexthop->flags))
			continue;
		/* zebra gives the kernel no more than this either. */
		if (hops->count == array_size(hops->hop))
			break;
		copy_hop(&hops->hop[hops->count++], nexthop, of_rib);
	}
	if (hops->count > 1)
		qsort(hops->hop, hops->count, sizeof(*hops->hop), compare_hops);
}

void hops_from_group(struct hops *hops, const struct nexthop_group *group)
{
	copy_group(hops, group, false);
}

void hops_from_rib(struct hops *hops, const struct nexthop_group *group)
{
	copy_group(hops, group, true);
}
