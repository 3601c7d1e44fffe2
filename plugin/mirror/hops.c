/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Converts zebra's next hops to the library's, on either thread. */
#include "plugin/mirror/hops.h"

static enum hashfib_action drop_action(enum blackhole_type type)
{
	if (type == BLACKHOLE_REJECT)
		return HASHFIB_REJECT;
	return type == BLACKHOLE_ADMINPROHIB ? HASHFIB_PROHIBIT
					     : HASHFIB_BLACKHOLE;
}

static void set_encap(struct hashfib_next_hop *hop, enum hashfib_encap encap,
		      const void *words, size_t count)
{
	hop->encap = encap;
	hop->word_count = MIN(count, (size_t)HOP_MAX_WORDS);
	hop->words = words;
}

/*
 * The words are not copied until the set is packed.  So an encapsulation that
 * is a single number is kept in `word`, which must last until then.
 */
static void copy_encap(struct hashfib_next_hop *hop,
		       const struct nexthop *nexthop, uint32_t l3vni,
		       uint32_t *word)
{
	const struct mpls_label_stack *labels = nexthop->nh_label;
	const struct in6_addr *segments;
	size_t count = compat_nexthop_segments(nexthop, &segments);
	uint32_t local =
		nexthop->nh_srv6 ? nexthop->nh_srv6->seg6local_action : 0;

	*word = local ? local : l3vni;
	if (count)
		set_encap(hop, HASHFIB_ENCAP_SRV6, segments,
			  count * HOP_SEGMENT_WORDS);
	else if (local)
		set_encap(hop, HASHFIB_ENCAP_SEG6LOCAL, word, 1);
	else if (l3vni)
		set_encap(hop, HASHFIB_ENCAP_VNI, word, 1);
	else if (nexthop->nh_encap_type == NET_VXLAN)
		set_encap(hop, HASHFIB_ENCAP_VNI, &nexthop->nh_encap.vni, 1);
	else if (labels && labels->num_labels)
		set_encap(hop, HASHFIB_ENCAP_MPLS, labels->label,
			  labels->num_labels);
}

static void copy_hop(struct hashfib_next_hop *hop,
		     const struct nexthop *nexthop, bool of_rib, uint32_t *word)
{
	memset(hop, 0, sizeof(*hop));
	/* If no weight was set, zebra has 0 and the kernel has 1. */
	hop->weight = nexthop->weight ? nexthop->weight : 1;
	switch (nexthop->type) {
	case NEXTHOP_TYPE_BLACKHOLE:
		hop->action = drop_action(nexthop->bh_type);
		return;
	case NEXTHOP_TYPE_IPV4:
	case NEXTHOP_TYPE_IPV4_IFINDEX:
		hop->family = HASHFIB_IPV4;
		memcpy(hop->gateway, &nexthop->gate, sizeof(struct in_addr));
		break;
	case NEXTHOP_TYPE_IPV6:
	case NEXTHOP_TYPE_IPV6_IFINDEX:
		hop->family = HASHFIB_IPV6;
		memcpy(hop->gateway, &nexthop->gate, sizeof(struct in6_addr));
		break;
	case NEXTHOP_TYPE_IFINDEX:
		break;
	}
	hop->ifindex = nexthop->ifindex;
	hop->vrf_id = nexthop->vrf_id;
	hop->onlink = (nexthop->flags & NEXTHOP_FLAG_ONLINK) != 0;
	copy_encap(hop, nexthop, of_rib ? compat_nexthop_l3vni(nexthop) : 0,
		   word);
}

void hops_from_group(struct hops *hops, const struct nexthop_group *group,
		     enum route_origin origin)
{
	bool of_rib = origin == ROUTE_FROM_RIB;
	uint32_t words[MULTIPATH_NUM];
	struct nexthop *nexthop;
	size_t count = 0;

	for (ALL_NEXTHOPS_PTR(group, nexthop)) {
		/* A recursive hop is followed by those that it resolves to. */
		if (CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) ||
		    !NEXTHOP_IS_ACTIVE(nexthop->flags))
			continue;
		/* zebra gives the kernel no more next hops than this either. */
		if (count == array_size(hops->hop))
			break;
		copy_hop(&hops->hop[count], nexthop, of_rib, &words[count]);
		count++;
	}
	hops->count = count;
	hops->packed_size = next_hops_pack(hops->hop, count, hops->packed);
}
