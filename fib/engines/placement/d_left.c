/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The papers' baselines, which have no index and never move a key.
 *
 * In d-left hashing the buckets form d parts.  A key has one bucket in each,
 * and goes into the emptiest, the leftmost among equals; a lookup fetches all
 * d.  A single hash is the case of one part.
 */
#include <errno.h>

#include "fib/engines/placement/schemes.h"

/* With these presets, a full Internet table seldom overflows a bucket. */
const struct hashfib_param_info d_left_params[D_LEFT_PARAM_COUNT] = {
	[PARAM_BUCKET_SIZE] = BUCKET_SIZE_PARAM(4),
	[PARAM_LOAD] = LOAD_PARAM(45),
	[PARAM_CHOICES] = { "choices", "buckets that a key may be in", 2,
			    MAX_CHOICES, 2 },
};

const struct hashfib_param_info single_hash_params[PARAM_SCHEME] = {
	[PARAM_BUCKET_SIZE] = BUCKET_SIZE_PARAM(16),
	[PARAM_LOAD] = LOAD_PARAM(25),
};

static void d_left_shape(struct shape *shape, const uint32_t *params,
			 size_t keys)
{
	(void)keys;
	shape->choices = params[PARAM_CHOICES];
}

static uint32_t emptiest(const struct placement *p, uint64_t key)
{
	uint32_t best = shape_bucket(&p->shape, key, 0);

	for (unsigned int choice = 1; choice < p->shape.choices; choice++) {
		uint32_t bucket = shape_choice(&p->shape, key, choice);

		if (p->loads[bucket] < p->loads[best])
			best = bucket;
	}
	return best;
}

static int d_left_setup(struct placement *p)
{
	for (; p->progress.at < p->count; p->progress.at++) {
		uint32_t id = p->progress.at + 1;
		uint32_t bucket = emptiest(p, p->members[id].key);

		if (!work_take(&p->work, WORK_MISS))
			return -EAGAIN;
		if (p->loads[bucket] == MAX_LOAD)
			return -ENOSPC;
		p->members[id].bucket = bucket;
		placement_add_load(p, bucket, 1);
	}
	return 0;
}

static enum figure d_left_insert(struct placement *p, uint64_t key,
				 uint64_t record)
{
	uint32_t bucket = emptiest(p, key);

	p->counters[FIGURE_BUCKETS_PROBED] += p->shape.choices;
	if (p->loads[bucket] >= p->shape.bucket_size)
		return FIGURE_BY_RESETUP;
	placement_add(p, key, record, bucket);
	return FIGURE_INTO_BUCKET;
}

static void d_left_stats(const struct placement *p,
			 struct hashfib_report *report)
{
	report_number(report, FIGURE_CHOICES, p->shape.choices);
}

const struct scheme d_left_scheme = {
	.shape = d_left_shape,
	.setup = d_left_setup,
	.insert = d_left_insert,
	.stats = d_left_stats,
};

const struct scheme single_hash_scheme = {
	.setup = d_left_setup,
	.insert = d_left_insert,
};
