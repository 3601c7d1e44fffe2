/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns a cell of the route store into the words of its node (layout.h). */
#ifndef HASHFIB_HASHED_NODE_H
#define HASHFIB_HASHED_NODE_H

#include "fib/engines/hashed/layout.h"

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

#endif
