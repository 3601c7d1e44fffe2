/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The stash holds the few routes that a large table cannot take until the
 * re-setup under way has ended.  Lookups read it only while it has any.
 *
 * A route whose value is too wide has the `escape` leaf, which means: the
 * longest route in the stash.  A key that found no place has all of its routes
 * in the stash, where they beat any answer from a shorter level.
 *
 * Entries are only added, and then follow their route through every change.
 */
#ifndef HASHFIB_HASHED_STASH_H
#define HASHFIB_HASHED_STASH_H

#include "fib/engines/hashed/hashed.h"

struct stashed {
	struct address prefix;
	uint32_t length;
	uint32_t value; /* HASHFIB_NO_ROUTE once it is withdrawn */
};

/* These return false, having changed nothing, if there is no room. */
bool stash_add(struct layout *layout, const struct route *route);
bool stash_add_cell(struct layout *layout, const struct cell *cell);

/* Passes a change on, after the leaves have it, if the route is in the stash.
 */
void stash_follow(struct layout *layout, const struct route *route);

/* The value that overrules what the levels gave, or HASHFIB_NO_ROUTE. */
uint32_t stash_answer(const struct layout *layout, const struct family *family,
		      struct address address, struct lookup_path path);

/* Corrects a batch's values, and returns its misses. */
uint32_t stash_revise(const struct layout *layout, const struct family *family,
		      const uint8_t *addresses, size_t count, uint32_t *values);

/* A kernel's last step: only after an escape was read is its entry sure. */
hot_inline struct batch_counts stash_apply(const struct layout *layout,
					   const struct family *family,
					   const void *addresses, size_t count,
					   uint32_t *values,
					   struct batch_counts counts)
{
	if (unlikely(shared_load(&layout->stashed)))
		counts.misses =
			stash_revise(layout, family, addresses, count, values);
	return counts;
}

#endif
