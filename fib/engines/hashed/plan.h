/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sizing a region for the routes in the store, from a count of its cells. */
#ifndef HASHFIB_HASHED_PLAN_H
#define HASHFIB_HASHED_PLAN_H

#include "fib/engines/hashed/hashed.h"

struct plan {
	unsigned int direct_bits;
	unsigned int spare; /* room beyond what is needed, as a divisor */
	bool has_stash;
	uint32_t room_percent;

	size_t keys;
	size_t long_keys;
	uint32_t largest_leaf;
	/* How many nodes have so many runs: short keys', then long keys'. */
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
/* 0, or -ENOSPC for more than a region can hold. */
int plan_end(struct plan *plan, const struct family *family);

/* Draws new seeds.  Returns the region's words, or 0 if they are too many. */
size_t plan_layout(const struct plan *plan, struct engine_env *env,
		   struct layout *layout);

static inline bool plan_is_direct(const struct plan *plan,
				  const struct family *family,
				  const struct cell *cell)
{
	return family_level_last(family, cell->level) <= plan->direct_bits;
}

/* The empty node, as large as a lookup may read it. */
static inline uint32_t plan_empty_units(const struct plan *plan,
					const struct family *family)
{
	return arena_units(plan->unit_log, node_own_words(family) + 1);
}

#endif
