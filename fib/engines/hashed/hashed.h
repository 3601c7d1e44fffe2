/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The node layout, which turns any placement scheme into longest-prefix match.
 * The schemes and their papers are in fib/engines/placement.
 *
 * Prefixes collapse into keys, and each key's leaves are compressed into a
 * node, so that a whole Internet table stays in the processor's cache.  The
 * scheme places the keys, so that each costs one index read and one bucket
 * fetch.  layout.h describes the region, and this header is the writer's side.
 *
 * Readers take no lock.  A node changes in place only while its runs keep their
 * starts.  Otherwise a new node is written, one store to the slot publishes it,
 * and the region's counter advances before the old node is freed.
 */
#ifndef HASHFIB_HASHED_HASHED_H
#define HASHFIB_HASHED_HASHED_H

#include "fib/engines/common/arena.h"
#include "fib/engines/hashed/layout.h"
#include "fib/engines/placement/placement.h"

struct hashed {
	struct engine_state state;
	const struct family *family;
	struct layout *layout;
	struct placement placement;
	struct arena arena;
	/* For each direct entry, the length of the prefix that fills it. */
	uint8_t *direct_lengths;
	unsigned int direct_bits;
	struct levels levels;
	/* Scales the room.  It rises above 100 when keys do not fit. */
	uint32_t room_percent;
	uint64_t keys_inserted;
	size_t routes_at_setup;
};

extern const struct engine_ops hashed_ops;

/* These are the operations of fib/core/engine.h. */
extern const struct engine_steps hashed_steps;
void hashed_destroy(struct engine_state *state);
enum figure hashed_update(struct engine_state *state, const struct route *route,
			  const struct resetup **why);

void hashed_prefetch(const struct engine_state *state,
		     const struct route *route);
bool hashed_stash(struct engine_state *state, const struct route *route);

/* Applies a route to the direct table, and returns the entries written. */
size_t direct_update(struct hashed *h, const struct route *route);

/* Returns the size in words of a node with this many runs. */
unsigned int node_size(const struct family *family, unsigned int level,
		       unsigned int runs, unsigned int leaf_log);

/* Writes the node into `image`, and returns its size in words. */
unsigned int node_encode(const struct layout *layout,
			 const struct family *family, const struct cell *cell,
			 const struct runs *runs, uint32_t *image);

uint64_t slot_make(const struct family *family, uint64_t tag, uint32_t node,
		   const struct runs *runs);

/* Returns the size in words of the node that a slot leads to. */
unsigned int slot_node_size(const struct layout *layout,
			    const struct family *family, uint64_t slot,
			    unsigned int level);

/* Tells whether the runs of a slot's node begin where those of `runs` do. */
bool slot_same_starts(const struct layout *layout, const struct family *family,
		      uint64_t slot, unsigned int level,
		      const struct runs *runs);

lookup_fn lookup_scalar_ipv4, lookup_scalar_ipv6;
lookup_fn lookup_avx2_ipv4, lookup_avx2_ipv6;
lookup_fn lookup_avx512_ipv4, lookup_avx512_ipv6;

#endif
