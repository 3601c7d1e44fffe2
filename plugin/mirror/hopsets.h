/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A table's next-hop sets.  Equal sets share one value, which is what the table
 * stores.  A new set takes the lowest free value, since leaves are as wide as
 * the largest one needs, and a set is freed with its last route.
 *
 * A zeroed struct hopsets is empty.  The caller keeps calls from overlapping.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_HOPSETS_H
#define HASHFIB_PLUGIN_MIRROR_HOPSETS_H

#include "plugin/mirror/hops.h"

struct hopsets {
	struct hopset_block *blocks;
	size_t block_count;
	/* No block before this one has a free value. */
	size_t first_open;
	size_t count;
	uint32_t seed;
};

/* The set's value, with one more route counted on it; or -ENOMEM. */
int hopsets_acquire(struct hopsets *sets, const struct hops *hops,
		    uint32_t *value);
void hopsets_release(struct hopsets *sets, uint32_t value);

/* Copies out the set of a value in use. */
void hopsets_read(const struct hopsets *sets, uint32_t value,
		  struct hops *hops);

/* Whether the set of a value in use is `hops`. */
bool hopsets_equal(const struct hopsets *sets, uint32_t value,
		   const struct hops *hops);

/* Frees every set. */
void hopsets_clear(struct hopsets *sets);

#endif
