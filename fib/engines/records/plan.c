/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>

#include "fib/engines/records/plan.h"

/* The HIT is sparse, since a small group finds a hash function in few tries. */
#define GROUPS_PER_KEY 2

/* With at least 8 bits a key, at most an eighth of the absent keys pass. */
#define FILTER_BITS_PER_KEY 8
#define MIN_FILTER_LOG 9

/* Hashed keys get at most a fifth to spare, since their HIT grows with them. */
#define HASHED_SPARE 5
#define MIN_SPARE_SLOTS 32
/*
 * Each kind of key has room to grow by at least 1/128 of both kinds together.
 * Otherwise a few long prefixes could force one re-setup after another.
 */
#define SPARE_OF_TOTAL 128

/*
 * Updates go on during a re-setup in steps, so they need room beyond the load
 * limit.  Such a re-setup lasts about one update for every CELLS_PER_STEP
 * cells, and DIRECT_STEPS more if there is a direct HIT.
 */
#define CELLS_PER_STEP 256
#define DIRECT_STEPS 128
#define SLOTS_PER_STEP 8
/* One bucket in this many is kept for records that find no other place. */
#define RESERVE 32

#define MAX_PART_BUCKETS ((DIRECT_PLACE_MASK + 1) / BUCKET_SLOTS)
#define MIN_PART_BUCKETS 128
#define MAX_SLOTS (1U << 27)
/*
 * The bytes after the last bucket, which hold the copy of a record during its
 * rewrite.  A stale head cannot lead a reader any farther than this either.
 */
#define OVERRUN_BYTES (MAX_HASHED_SLOTS * SLOT_BYTES)

/* The slots and keys that the direct or the hashed records need. */
struct need {
	uint64_t slots;
	uint64_t keys;
};

static unsigned int choose_leaf_log(uint32_t largest_value)
{
	unsigned int log = BYTE_LOG;

	while (largest_value >= first_wide_value(log))
		log++;
	return log;
}

static struct need direct_need(const struct key_counts *counts,
			       unsigned int leaf_log)
{
	struct need need = { 0 };

	for (unsigned int runs = 1; runs <= DIRECT_LEAVES; runs++) {
		need.keys += counts->direct_keys[runs];
		need.slots += (uint64_t)counts->direct_keys[runs] *
			      direct_slots(runs, leaf_log);
	}
	return need;
}

/* The number of parts is a power of two, so that a shift picks a key's. */
static void divide_into_parts(struct bucket_plan *plan, uint32_t buckets)
{
	plan->parts = 2;
	while (DIV_UP(buckets, plan->parts) > MAX_PART_BUCKETS)
		plan->parts *= 2;
	plan->part_buckets =
		MAX(DIV_UP(buckets, plan->parts), MIN_PART_BUCKETS);
}

static int plan_kind(const struct key_counts *counts,
		     const struct engine_env *env, enum key_kind kind,
		     const struct need *needs, struct bucket_plan *plan)
{
	unsigned int spare = kind == HASHED ? MAX(counts->spare, HASHED_SPARE)
					    : counts->spare;
	uint64_t least =
		MIN_SPARE_SLOTS +
		(needs[DIRECT].slots + needs[HASHED].slots) / SPARE_OF_TOTAL;
	uint64_t limit =
		needs[kind].slots + MAX(needs[kind].slots / spare, least);
	uint64_t keys = needs[kind].keys +
			MAX(needs[kind].keys / spare, least / MIN_RECORD_SLOTS);
	uint64_t steps =
		counts->has_reserve * env->store.cells / CELLS_PER_STEP +
		counts->direct * DIRECT_STEPS;
	uint64_t slots = MAX(limit * PERCENT / env->params[PARAM_LOAD],
			     limit + steps * SLOTS_PER_STEP) *
			 counts->room_percent[kind] / PERCENT;

	if (slots > MAX_SLOTS)
		return -ENOSPC;
	*plan = (struct bucket_plan){
		.direct = kind == DIRECT,
		.groups = MAX(keys, steps) * GROUPS_PER_KEY *
			  counts->room_percent[kind] / PERCENT,
		.parts = 1,
		.part_buckets = DIV_UP(slots, BUCKET_SLOTS),
		.slot_limit = limit,
		.key_limit = keys,
	};
	if (plan->direct) {
		plan->groups = DIRECT_KEYS;
		plan->key_limit = DIRECT_KEYS;
		divide_into_parts(plan, plan->part_buckets);
	}
	if (counts->has_reserve)
		plan->reserve = plan->part_buckets / RESERVE;
	return 0;
}

/* Adds whole cache lines to the region, and returns where they begin. */
static uint32_t claim(uint64_t *size, uint64_t bytes)
{
	uint64_t at = *size;

	*size += ROUND_UP(bytes, CACHE_LINE);
	return (uint32_t)at;
}

static int lay_out(struct record_plan *plan)
{
	const struct bucket_plan *direct = &plan->buckets[DIRECT];
	const struct bucket_plan *hashed = &plan->buckets[HASHED];
	struct record_geometry *geometry = &plan->geometry;
	uint64_t size = sizeof(struct record_table);

	if (geometry->leaf_log) {
		claim(&size,
		      DIRECT_KEYS << (direct_entry_log(geometry->leaf_log) -
				      BYTE_LOG));
		geometry->part_shift = WORD_BITS - floor_log2(direct->parts);
		geometry->part_bytes = direct->part_buckets * CACHE_LINE;
		geometry->direct_buckets_at = claim(
			&size, (uint64_t)plan_buckets(direct) * CACHE_LINE);
	}
	geometry->groups = hashed->groups;
	geometry->buckets = plan_buckets(hashed);
	geometry->filter_at = claim(&size, filter_bits(geometry) / 8);
	geometry->long_levels_at =
		claim(&size, sizeof(uint16_t) << geometry->long_levels_bits);
	geometry->hit_at = claim(&size, hashed->groups * sizeof(uint16_t));
	geometry->buckets_at =
		claim(&size,
		      (uint64_t)geometry->buckets * CACHE_LINE + OVERRUN_BYTES);
	geometry->size = (uint32_t)size;
	return size <= INT32_MAX ? 0 : -ENOSPC;
}

int record_plan(const struct key_counts *counts, struct engine_env *env,
		struct record_plan *plan)
{
	struct need needs[KEY_KINDS] = {
		[HASHED] = { counts->hashed_slots, counts->hashed_keys },
	};
	struct record_geometry *geometry = &plan->geometry;

	*plan = (struct record_plan){ 0 };
	geometry->seed = random_next(&env->random) | 1;
	geometry->long_levels_bits =
		levels_choose_bits(env->store.cells, counts->long_keys);
	geometry->filter_seed = (uint32_t)random_next(&env->random) | 1;
	geometry->filter_shift = WORD_BITS - MIN_FILTER_LOG;
	while (filter_bits(geometry) <
	       counts->filtered_keys * FILTER_BITS_PER_KEY)
		geometry->filter_shift--;
	if (counts->direct) {
		geometry->part_seed = (uint32_t)random_next(&env->random) | 1;
		geometry->leaf_log = choose_leaf_log(counts->largest_value);
		needs[DIRECT] = direct_need(counts, geometry->leaf_log);
	}
	for (enum key_kind kind = counts->direct ? DIRECT : HASHED;
	     kind < KEY_KINDS; kind++)
		if (plan_kind(counts, env, kind, needs, &plan->buckets[kind]))
			return -ENOSPC;
	return lay_out(plan);
}
