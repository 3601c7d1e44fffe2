/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * AP-Hash and AP-Hash-E: Z. Huang, J.-K. Peir and S. Chen,
 * "Approximately-Perfect Hashing: Improving Network Throughput through
 * Efficient Off-chip Routing Table Lookup".
 *
 * Keys fall into small groups, and the hash index table (HIT) names for each
 * group the hash function that puts all of its keys into buckets with room.  So
 * a key is always in the one bucket that its HIT entry gives.  The paper's
 * first-setup gives each group in turn the function with the least bucket-load
 * counter.  Its refine-setup lets each choose again, knowing all the others.
 *
 * The paper takes the groups in the order of their numbers.  We take the
 * largest first: they are the hardest to fit, and single keys then fill the
 * gaps.
 */
#include <errno.h>

#include "fib/engines/placement/schemes.h"
#include "fib/engines/placement/balance.h"

/* Later passes seldom gain anything; a new seed does better. */
#define REFINE_PASSES 4

/* With these presets, a group of any likely size finds a function that fits. */
const struct hashfib_param_info ap_hash_params[AP_PARAM_COUNT] = {
	[PARAM_BUCKET_SIZE] = BUCKET_SIZE_PARAM(2),
	[PARAM_LOAD] = LOAD_PARAM(80),
	[PARAM_HIT_SIZE] = { "hit-size", "HIT entries for every 100 keys", 5,
			     400, 100 },
	[PARAM_HIT_BITS] = { "hit-bits", "bits in a HIT entry", 1, 8, 8 },
};

static void ap_shape(struct shape *shape, const uint32_t *params, size_t keys)
{
	shape->ways = 1;
	shape->part_entries = DIV_UP(keys * params[PARAM_HIT_SIZE], PERCENT);
	shape->value_bits = params[PARAM_HIT_BITS];
}

/* Sorts the groups that have keys, largest first, and returns their number. */
static uint32_t order_groups(const struct placement *p, uint32_t *order)
{
	uint32_t next[GROUP_BINS];
	uint32_t count = 0;

	for (size_t size = GROUP_BINS - 1; size; size--) {
		next[size] = count;
		count += p->group_counts[size];
	}
	for (uint32_t entry = 0; entry < p->shape.part_entries; entry++) {
		uint32_t size = p->groups[entry].size;

		if (size)
			order[next[MIN(size, GROUP_BINS - 1)]++] = entry;
	}
	return count;
}

static int assign_group(struct placement *p, uint32_t entry,
			struct pending *group, bool refine)
{
	uint32_t size = 0;

	for (uint32_t id = p->groups[entry].first; id;
	     id = *placement_link(p, id, 0)) {
		group[size++] =
			(struct pending){ .key = p->members[id].key, .id = id };
		if (refine)
			placement_add_load(p, p->members[id].bucket, -1);
	}
	/*
	 * A tie keeps the old function.  At first, groups start at different
	 * ones, so that all functions get used.
	 */
	return balance_assign(p, entry, group, size,
			      refine ? placement_entry(p, entry) : entry,
			      1U << p->shape.value_bits);
}

/* The scratch memory holds the largest group, and then the groups' order. */
static uint32_t *order_of(const struct placement *p)
{
	return (uint32_t *)((struct pending *)p->progress.scratch +
			    p->progress.largest_group);
}

/* Stage 0 is first-setup, and each later stage is a pass of refine-setup. */
static int ap_setup(struct placement *p)
{
	struct progress *now = &p->progress;

	if (!now->scratch) {
		now->largest_group = placement_largest_group(p);
		if (!placement_get_scratch(
			    p, now->largest_group * sizeof(struct pending) +
				       p->count * sizeof(uint32_t)))
			return -ENOMEM;
		now->count = order_groups(p, order_of(p));
		p->work -= p->shape.part_entries;
	}
	for (; now->stage <= REFINE_PASSES; now->stage++, now->at = 0) {
		for (; now->at < now->count; now->at++) {
			if (!work_take(&p->work, WORK_MISS))
				return -EAGAIN;
			if (assign_group(p, order_of(p)[now->at], now->scratch,
					 now->stage > 0))
				return -ENOSPC;
		}
		if (placement_max_load(p) <= p->shape.bucket_size)
			break;
	}
	return 0;
}

static void ap_stats(const struct placement *p, struct hashfib_report *report)
{
	uint32_t functions = 1U << p->shape.value_bits;
	uint32_t groups = p->shape.part_entries - p->group_counts[0];
	double *ideal = report_histogram(report, FIGURE_FUNCTION_USE,
					 p->function_counts, functions);

	for (uint32_t i = 0; i < functions; i++)
		ideal[i] = (double)groups / functions;
	report_number(report, FIGURE_HIT_ENTRIES, p->shape.part_entries);
	report_number(report, FIGURE_HASH_FUNCTIONS, functions);
}

static void ap_explain(const struct placement *p, uint64_t key,
		       struct hashfib_report *report)
{
	uint32_t entry = shape_entry(&p->shape, key, 0);

	report_number(report, FIGURE_PATH_HIT_ENTRY, entry);
	report_number(report, FIGURE_PATH_FUNCTION, placement_entry(p, entry));
}

const struct scheme ap_hash_scheme = {
	.shape = ap_shape,
	.setup = ap_setup,
	.insert = move_insert,
	.stats = ap_stats,
	.explain = ap_explain,
};

const struct scheme ap_hash_e_scheme = {
	.shape = ap_shape,
	.setup = ap_setup,
	.insert = move_insert_enhanced,
	.stats = ap_stats,
	.explain = ap_explain,
};
