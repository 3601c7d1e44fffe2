/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The stash holds the few routes that a large table cannot take until the
 * re-setup under way has ended.  Lookups read it only while it has any.
 *
 * A route whose value is too wide for a leaf gets the `escape` leaf, which
 * tells a lookup to take the longest match in the stash.  A key that found no
 * place has all of its routes in the stash, where they beat any answer from a
 * shorter level.
 *
 * Entries are never removed.  Each follows every later change of its route.
 */
#ifndef HASHFIB_HASHED_STASH_H
#define HASHFIB_HASHED_STASH_H

#include "fib/engines/hashed/hashed.h"

struct stashed {
	struct address prefix;
	uint32_t length;
	uint32_t value; /* HASHFIB_NO_ROUTE once it is withdrawn */
};

/*
 * These stash a route, or all of a cell's.  Without room they change nothing,
 * and return false.
 */
bool stash_add(struct layout *layout, const struct route *route);
bool stash_add_cell(struct layout *layout, const struct cell *cell);

/* Updates a route if it is in the stash.  Call it after updating the leaves. */
void stash_follow(struct layout *layout, const struct route *route);

/* Returns the stash's value if it overrules `path`, else HASHFIB_NO_ROUTE. */
uint32_t stash_answer(const struct layout *layout, const struct family *family,
		      struct address address, struct lookup_path path);

/* Corrects a batch's values from the stash, and returns its misses. */
uint32_t stash_revise(const struct layout *layout, const struct family *family,
		      const uint8_t *addresses, size_t count, uint32_t *values);

/*
 * Every kernel ends with this.  It must come last, since a reader is sure to
 * see an escape's entry in the stash only after it has read the escape.
 */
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
