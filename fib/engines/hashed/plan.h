/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sizes a region: call plan_begin(), plan_count() for each cell, plan_end(). */
#ifndef HASHFIB_HASHED_PLAN_H
#define HASHFIB_HASHED_PLAN_H

#include "fib/engines/hashed/hashed.h"

struct plan {
	unsigned int direct_bits;
	/* The room to spare is the need divided by this. */
	unsigned int spare;
	bool has_stash;
	uint32_t room_percent;

	size_t keys;
	size_t long_keys;
	uint32_t largest_leaf;
	/* Counts the nodes of short [0] and long [1] keys by their runs. */
	uint32_t nodes_by_runs[2][MAX_LEAVES + 1];

	unsigned int leaf_log;
	unsigned int unit_log;
	size_t key_capacity;
	size_t unit_capacity;
};

void plan_begin(struct plan *plan, const struct engine_env *env,
		unsigned int spare);
void plan_count(struct plan *plan, const struct family *family,
		const struct cell *cell);
/* Returns 0, or -ENOSPC if the routes are more than a region can hold. */
int plan_end(struct plan *plan, const struct family *family);

/* Lays the region out with new seeds.  Returns its words, or 0 if too many. */
size_t plan_layout(const struct plan *plan, struct engine_env *env,
		   struct layout *layout);

static inline bool plan_is_direct(const struct plan *plan,
				  const struct family *family,
				  const struct cell *cell)
{
	return family_level_last(family, cell->level) <= plan->direct_bits;
}

/* Returns the size of node 0, which must cover any read by a lookup. */
static inline uint32_t plan_empty_units(const struct plan *plan,
					const struct family *family)
{
	return arena_units(plan->unit_log, node_own_words(family) + 1);
}

#endif
