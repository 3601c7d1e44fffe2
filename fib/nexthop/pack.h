/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A set of next hops as a string of bytes without pointers or padding, so that
 * equal sets are equal strings and numbering.h can number them.
 *
 * The string holds the next hops in sorted order.  Each is the members of
 * struct hashfib_next_hop up to `word_count`, followed by its words.
 */
#ifndef HASHFIB_NEXTHOP_PACK_H
#define HASHFIB_NEXTHOP_PACK_H

#include "fib/hashfib.h"

/* The bytes that a packed next hop takes before its words. */
#define PACKED_HOP_HEAD                                                        \
	(offsetof(struct hashfib_next_hop, word_count) + sizeof(uint32_t))

/*
 * Sorts `hops` and writes them to `packed`, which must have room for them all.
 * Afterwards their `words` point into `packed`.  Returns the size in bytes.
 */
size_t next_hops_pack(struct hashfib_next_hop *hops, size_t count,
		      uint32_t *packed);

/*
 * Fills `hops` from the `size` bytes that next_hops_pack() wrote.  Their
 * `words` point into `packed`.  Returns the number of next hops.
 */
size_t next_hops_unpack(struct hashfib_next_hop *hops, const uint32_t *packed,
			size_t size);

#endif
