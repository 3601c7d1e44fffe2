/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sizes a region of the record layout for the routes in the store. */
#ifndef HASHFIB_RECORDS_PLAN_H
#define HASHFIB_RECORDS_PLAN_H

#include "fib/engines/records/records.h"

/* What a setup has counted, and how much room it wants beyond that. */
struct key_counts {
	bool direct;
	/* Whether the table will take its re-setups in steps. */
	bool has_reserve;
	/* The room to spare is the need divided by this. */
	unsigned int spare;
	uint32_t room_percent[KEY_KINDS];

	/* The largest value among the routes in direct keys. */
	uint32_t largest_value;
	/* Counts the direct keys that need a record, by number of runs. */
	uint32_t direct_keys[DIRECT_LEAVES + 1];
	size_t hashed_keys;
	size_t hashed_slots;
	size_t filtered_keys;
	size_t long_keys;
};

struct record_plan {
	struct record_geometry geometry;
	struct bucket_plan buckets[KEY_KINDS];
};

/* Picks sizes and new seeds.  Returns 0, or -ENOSPC if no region is enough. */
int record_plan(const struct key_counts *counts, struct engine_env *env,
		struct record_plan *plan);

#endif
