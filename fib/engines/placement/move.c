/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Inserts into a placement in use, and moves groups if a bucket is full.
 *
 * A group moves in three steps, so that readers always find it: its records are
 * copied to their new buckets, the index entry changes, and after the counter
 * has advanced the old slots are cleared.  A move therefore cannot count on the
 * slots that it vacates itself.
 */
#include "fib/engines/placement/placement.h"

/* A group this large has no chance of fitting anywhere else. */
#define MAX_MOVERS 256
/* This bounds the time of an insert when entries have many possible values. */
#define MAX_TRIES 4096
#define NO_BUCKET UINT32_MAX

struct mover {
	uint64_t key;
	/* NO_MEMBER for the key that is being inserted. */
	uint32_t id;
	uint32_t others;
	uint32_t from;
	uint32_t to;
};

struct move {
	uint32_t entry;
	uint32_t old_value;
	uint32_t value;
	uint32_t count;
	/* How many movers hold a reservation, and which bucket overflows. */
	uint32_t reserved;
	uint32_t overflow;
	struct mover movers[MAX_MOVERS];
};

static void add_mover(const struct placement *p, struct move *move,
		      uint64_t key, uint32_t id)
{
	move->movers[move->count++] = (struct mover){
		.key = key,
		.id = id,
		.others = shape_selector(&p->shape, p->index, key) ^
			  move->old_value,
		.from = id ? p->members[id].bucket : NO_BUCKET,
	};
}

/* Lists the group of one of a key's entries.  Returns false if too large. */
static bool collect(struct placement *p, struct move *move, uint64_t key,
		    unsigned int way)
{
	move->entry = shape_entry(&p->shape, key, way);
	move->old_value = placement_entry(p, move->entry);
	move->count = 0;
	if (p->groups[move->entry].size >= MAX_MOVERS)
		return false;
	for (uint32_t id = p->groups[move->entry].first; id;
	     id = *placement_link(p, id, way))
		add_mover(p, move, p->members[id].key, id);
	p->counters[FIGURE_MAPPING_READS] += move->count;
	return true;
}

static void release(struct placement *p, struct move *move)
{
	while (move->reserved) {
		const struct mover *mover = &move->movers[--move->reserved];

		p->loads[mover->to] -= mover->to != mover->from;
	}
}

/*
 * Reserves room for the movers, until release(), under the entry's present
 * value plus `step`.  Fails, holding nothing, if more than `spare` overflow.
 */
static bool reserve(struct placement *p, struct move *move, uint32_t step,
		    unsigned int spare)
{
	move->value =
		(move->old_value + step) & ((1U << p->shape.value_bits) - 1);
	move->overflow = NO_BUCKET;
	for (move->reserved = 0; move->reserved < move->count;
	     move->reserved++) {
		struct mover *mover = &move->movers[move->reserved];

		mover->to = shape_bucket(&p->shape, mover->key,
					 mover->others ^ move->value);
		if (mover->to == mover->from)
			continue;
		p->counters[FIGURE_BUCKETS_PROBED]++;
		if (p->loads[mover->to] >= p->shape.bucket_size) {
			if (!spare--) {
				release(p, move);
				return false;
			}
			move->overflow = mover->to;
		}
		p->loads[mover->to]++;
	}
	return true;
}

static uint32_t tries_of(const struct placement *p)
{
	return MIN(1U << p->shape.value_bits, MAX_TRIES);
}

static bool leaves(const struct move *move, uint32_t bucket)
{
	for (uint32_t i = 0; i < move->count; i++)
		if (move->movers[i].from == bucket &&
		    move->movers[i].to != bucket)
			return true;
	return false;
}

/* Finds a value under which all fit, and one of them leaves `crowded`. */
static bool find_room(struct placement *p, struct move *move, uint32_t crowded)
{
	for (uint32_t step = 1; step < tries_of(p); step++) {
		if (!reserve(p, move, step, 0))
			continue;
		release(p, move);
		if (leaves(move, crowded))
			return true;
	}
	return false;
}

static void carry_out(struct placement *p, const struct move *move,
		      uint64_t record)
{
	const struct mover *last = &move->movers[move->count - 1];
	uint32_t vacated[MAX_MOVERS];
	uint32_t count = 0;

	for (const struct mover *mover = move->movers; mover <= last; mover++)
		if (mover->id && mover->to != mover->from)
			vacated[count++] =
				placement_copy(p, mover->id, mover->to);
	if (move->value != move->old_value) {
		placement_set_entry(p, move->entry, move->value);
		p->counters[FIGURE_BYTES_WRITTEN] +=
			DIV_UP(p->shape.value_bits, 8);
		region_advance(p->region);
	}
	while (count)
		placement_vacate(p, vacated[--count]);
	if (!last->id)
		placement_add(p, last->key, record, last->to);
}

enum figure move_insert(struct placement *p, uint64_t key, uint64_t record)
{
	uint32_t bucket = shape_bucket(
		&p->shape, key, shape_selector(&p->shape, p->index, key));
	struct move move;

	p->counters[FIGURE_BUCKETS_PROBED]++;
	if (p->loads[bucket] < p->shape.bucket_size) {
		placement_add(p, key, record, bucket);
		return FIGURE_INTO_BUCKET;
	}
	for (unsigned int way = 0; way < p->shape.ways; way++) {
		if (!collect(p, &move, key, way))
			continue;
		add_mover(p, &move, key, NO_MEMBER);
		/* The new key is in NO_BUCKET, so it always leaves that. */
		if (find_room(p, &move, NO_BUCKET)) {
			carry_out(p, &move, record);
			return FIGURE_GROUP_MOVED;
		}
	}
	return FIGURE_BY_RESETUP;
}

/* Finds another group that can leave the bucket which `own` overflows. */
static bool find_other(struct placement *p, const struct move *own,
		       struct move *other)
{
	uint32_t first = own->overflow * p->shape.bucket_size;

	for (uint32_t slot = first; slot < first + p->shape.bucket_size;
	     slot++) {
		if (p->slots[slot] &&
		    collect(p, other, p->members[p->owners[slot]].key, 0) &&
		    other->entry != own->entry &&
		    find_room(p, other, own->overflow))
			return true;
	}
	return false;
}

enum figure move_insert_enhanced(struct placement *p, uint64_t key,
				 uint64_t record)
{
	enum figure step_taken = move_insert(p, key, record);
	struct move other;
	struct move own;

	if (step_taken != FIGURE_BY_RESETUP || !collect(p, &own, key, 0))
		return step_taken;
	add_mover(p, &own, key, NO_MEMBER);
	for (uint32_t step = 0; step < tries_of(p); step++) {
		bool found;

		if (!reserve(p, &own, step, 1))
			continue;
		found = find_other(p, &own, &other);
		release(p, &own);
		if (found) {
			carry_out(p, &other, 0);
			carry_out(p, &own, record);
			return FIGURE_OTHER_GROUP_MOVED;
		}
	}
	return FIGURE_BY_RESETUP;
}
