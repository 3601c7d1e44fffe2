/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The leaves of direct keys, from the route store.  They are painted in two
 * rounds, shorter routes first: a /8 as 256 blocks, each of which is a /16, and
 * then a block as 256 leaves.  Both write only the part under the given prefix.
 */
#ifndef HASHFIB_RECORDS_EXPAND_H
#define HASHFIB_RECORDS_EXPAND_H

#include "fib/engines/records/records.h"

#define BLOCK_BITS 16
#define BLOCKS (1U << BLOCK_BITS)
/* The blocks of a /8, and the leaves of a block. */
#define FANOUT 256
#define BLOCK_KEYS (FANOUT / DIRECT_LEAVES)

struct expander {
	const struct store *store;
	unsigned int leaf_log;
};

/* A prefix, and the leaf of the longest route that is no longer than it. */
struct area {
	uint32_t prefix;
	unsigned int length;
	uint64_t cover;
};

/* The leaf for a route: 0 for none or one of the short table, or the escape. */
uint64_t expand_route(const struct expander *expander,
		      const struct route *route);

/* Gives each block under a prefix of /8 to /16 the leaf that covers it. */
void expand_blocks(const struct expander *expander, struct area area,
		   uint64_t covers[FANOUT]);

/*
 * Paints the leaves under a prefix of /16 to /24.  `cells` has a bit for each
 * /20 of the block that may have a cell.
 */
void expand_leaves(const struct expander *expander, struct area area,
		   uint16_t cells, uint64_t leaves[FANOUT]);

#endif
