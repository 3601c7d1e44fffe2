/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Two placements of a group differ only in the buckets that the group enters.
 * So instead of whole bucket-load counters, it is enough to compare the loads
 * to which the group's members raise their buckets (struct cost).
 */
#include <errno.h>

#include "fib/engines/placement/balance.h"

/* With `any_fit`, a search stops after this many values if the group fits. */
#define ANY_FIT_TRIES 4

static bool cheaper(const struct cost *a, const struct cost *b,
		    unsigned int floor)
{
	if (a->top != b->top)
		return a->top < b->top;
	for (unsigned int load = a->top; load > floor; load--)
		if (a->raised[load] != b->raised[load])
			return a->raised[load] < b->raised[load];
	return false;
}

/* Tells whether `value` costs less than `best`.  Stops once it cannot. */
static bool try_value(struct placement *p, struct pending *group, uint32_t size,
		      uint32_t value, unsigned int floor,
		      const struct cost *best, struct cost *cost)
{
	uint8_t *loads = p->loads;
	uint32_t placed;

	cost->top = floor;
	for (placed = 0; placed < size; placed++) {
		struct pending *member = &group[placed];
		uint32_t bucket = shape_bucket(&p->shape, member->key,
					       member->others ^ value);
		unsigned int load = loads[bucket] + 1;

		if (load > best->top)
			break;
		while (cost->top < load)
			cost->raised[++cost->top] = 0;
		cost->raised[load]++;
		if (load == best->top &&
		    cost->raised[load] > best->raised[load])
			break;
		member->bucket = bucket;
		loads[bucket] = load;
	}
	for (uint32_t i = 0; i < placed; i++)
		loads[group[i].bucket]--;
	p->work -= placed + 1;
	return placed == size && cheaper(cost, best, floor);
}

int balance_assign(struct placement *p, uint32_t entry, struct pending *group,
		   uint32_t size, uint32_t first, uint32_t tries)
{
	uint32_t mask = (1U << p->shape.value_bits) - 1;
	struct cost *costs = p->costs;
	struct cost *best = &costs[0];
	struct cost *cost = &costs[1];
	unsigned int floor = 0;
	bool found = false;
	uint32_t chosen = 0;

	while (!p->load_counts[floor])
		floor++;
	best->top = MAX_LOAD;
	best->raised[MAX_LOAD] = UINT32_MAX;
	/* Nothing beats putting every member into one of the emptiest. */
	for (uint32_t i = 0; i < tries && !(found && best->top <= floor + 1);
	     i++) {
		uint32_t value = (first + i) & mask;
		struct cost *beaten = best;

		if (p->any_fit && i >= ANY_FIT_TRIES &&
		    best->top <= p->shape.bucket_size)
			break;
		if (!try_value(p, group, size, value, floor, best, cost))
			continue;
		best = cost;
		cost = beaten;
		chosen = value;
		found = true;
	}
	if (!found)
		return -ENOSPC;
	p->work -= (int64_t)size * WORK_MISS;
	placement_set_entry(p, entry, chosen);
	for (uint32_t i = 0; i < size; i++) {
		uint32_t bucket = shape_bucket(&p->shape, group[i].key,
					       group[i].others ^ chosen);

		p->members[group[i].id].bucket = bucket;
		placement_add_load(p, bucket, 1);
	}
	return 0;
}
