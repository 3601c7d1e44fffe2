/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Prefix expansion, which computes the leaves of direct keys from the route
 * store.  It has two rounds: a /8 expands into 256 blocks, each of which is a
 * /16, and a block expands into 256 leaves.  Shorter routes are written first,
 * so longer ones overwrite them.  Only the part under the given prefix changes.
 */
#ifndef HASHFIB_RECORDS_EXPAND_H
#define HASHFIB_RECORDS_EXPAND_H

#include "fib/engines/records/records.h"

#define BLOCK_BITS 16
#define BLOCKS (1U << BLOCK_BITS)
/* A /8 has this many blocks, and a block has this many leaves. */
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

/*
 * Returns a route's direct leaf.  That is 0 for no route or for one in the
 * short table, and the escape for a value that is too wide.
 */
uint64_t expand_route(const struct expander *expander,
		      const struct route *route);

/* Gives each block under a prefix of /8 to /16 the leaf that covers it. */
void expand_blocks(const struct expander *expander, struct area area,
		   uint64_t covers[FANOUT]);

/*
 * Computes the leaves under a prefix of /16 to /24.  `cells` has a bit for each
 * /20 of the block that may have a cell in the route store.
 */
void expand_leaves(const struct expander *expander, struct area area,
		   uint16_t cells, uint64_t leaves[FANOUT]);

#endif
