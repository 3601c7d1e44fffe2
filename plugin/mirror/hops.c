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

static int compare_hops(const void *left, const void *right)
{
	const struct hashfib_next_hop *a = left;
	const struct hashfib_next_hop *b = right;
	int order = memcmp(a, b, HOP_HEAD_BYTES);

	if (order || !a->word_count)
		return order;
	return memcmp(a->words, b->words, a->word_count * sizeof(uint32_t));
}

static void pack(struct hops *hops)
{
	uint32_t *at = hops->packed;

	if (hops->count > 1)
		qsort(hops->hop, hops->count, sizeof(*hops->hop), compare_hops);
	for (size_t i = 0; i < hops->count; i++) {
		struct hashfib_next_hop *hop = &hops->hop[i];

		memcpy(at, hop, HOP_HEAD_BYTES);
		at += HOP_HEAD_WORDS;
		if (hop->word_count)
			memcpy(at, hop->words, hop->word_count * sizeof(*at));
		hop->words = at;
		at += hop->word_count;
	}
	hops->packed_size = (at - hops->packed) * sizeof(*at);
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
	pack(hops);
}

void hops_unpack(struct hops *hops, const void *packed, size_t size)
{
	const uint32_t *at = hops->packed;
	const uint32_t *end = at + size / sizeof(*at);

	memcpy(hops->packed, packed, size);
	hops->packed_size = size;
	for (hops->count = 0; at < end; hops->count++) {
		struct hashfib_next_hop *hop = &hops->hop[hops->count];

		memcpy(hop, at, HOP_HEAD_BYTES);
		hop->words = at + HOP_HEAD_WORDS;
		at = hop->words + hop->word_count;
	}
}
