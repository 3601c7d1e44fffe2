/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Packs a set of next hops into a string of bytes, and unpacks it. */
#include <stdlib.h>
#include <string.h>

#include "fib/nexthop/pack.h"

#define HEAD_WORDS (PACKED_HOP_HEAD / sizeof(uint32_t))

static int compare_hops(const void *left, const void *right)
{
	const struct hashfib_next_hop *a = left;
	const struct hashfib_next_hop *b = right;
	int order = memcmp(a, b, PACKED_HOP_HEAD);

	if (order || !a->word_count)
		return order;
	return memcmp(a->words, b->words, a->word_count * sizeof(uint32_t));
}

size_t next_hops_pack(struct hashfib_next_hop *hops, size_t count,
		      uint32_t *packed)
{
	uint32_t *at = packed;

	if (count > 1)
		qsort(hops, count, sizeof(*hops), compare_hops);
	for (struct hashfib_next_hop *hop = hops; hop < hops + count; hop++) {
		memcpy(at, hop, PACKED_HOP_HEAD);
		at += HEAD_WORDS;
		if (hop->word_count)
			memcpy(at, hop->words, hop->word_count * sizeof(*at));
		hop->words = at;
		at += hop->word_count;
	}
	return (at - packed) * sizeof(*at);
}

size_t next_hops_unpack(struct hashfib_next_hop *hops, const uint32_t *packed,
			size_t size)
{
	const uint32_t *end = packed + size / sizeof(*packed);
	struct hashfib_next_hop *hop = hops;

	for (; packed < end; hop++) {
		memcpy(hop, packed, PACKED_HOP_HEAD);
		hop->words = packed + HEAD_WORDS;
		packed = hop->words + hop->word_count;
	}
	return hop - hops;
}
