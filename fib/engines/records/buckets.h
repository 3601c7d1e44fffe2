/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The writer's side of one HIT and its buckets: which slots are taken, and the
 * HIT mapping table, which lists the records of each group.  It knows nothing
 * of prefixes, and of a record only its size.
 *
 * A record that cannot change where it lies is written elsewhere, and
 * since one HIT entry places a whole group, the other members move with it:
 *
 *	move_collect(buckets, &move, group, slot);
 *	move_put(&move, slot, note);
 *	if (move_plan(buckets, &move) != FIGURE_BY_RESETUP) {
 *		move_publish(buckets, &move, image);
 *		region_advance(buckets->region);
 *		move_vacate(buckets, &move);
 *	}
 */
#ifndef HASHFIB_RECORDS_BUCKETS_H
#define HASHFIB_RECORDS_BUCKETS_H

#include "fib/engines/placement/placement.h"
#include "fib/engines/records/layout.h"

/* Slots are numbered across the buckets.  No record begins at the first. */
#define NO_RECORD 0
#define MIN_RECORD_SLOTS 2
#define MAX_GROUP 16
/* A hashed entry has 16 bits. */
#define HASHED_FUNCTIONS (1U << (16 - BUCKET_SLOTS_LOG))

/* Each member has a bit for every slot of a bucket. */
struct bucket {
	uint8_t taken;
	/* Slots that are set aside, for a planned move or as the reserve. */
	uint8_t pinned;
	/* The slots at which records begin. */
	uint8_t heads;
};

/* What the mapping table holds for a record. */
struct record_info {
	uint32_t group;
	/* A hashed key's hash, or the first bucket of a direct key's part. */
	uint32_t hash;
	/* The slot of the group's next record. */
	uint32_t next;
	uint16_t size;
	/* Its routes that wait for wider direct leaves. */
	uint16_t waiting;
};

/* The sizes that a setup chooses. */
struct bucket_plan {
	bool direct;
	uint32_t groups;
	uint32_t parts;
	uint32_t part_buckets;
	/* The buckets at the end of each part that are used only at need. */
	uint32_t reserve;
	/* Past so many slots or keys, the table should grow. */
	uint32_t slot_limit;
	uint32_t key_limit;
};

struct buckets {
	/* The caller sets these before buckets_init(). */
	struct bucket_plan plan;
	struct region_header *region;
	void *hit;
	unsigned int entry_log;
	uint64_t *slots;
	uint64_t *counters; /* by enum figure */

	uint32_t used; /* slots */
	uint32_t keys;
	/* Nothing may grow past so many slots. */
	uint32_t ceiling;
	/* A record has found no place outside the reserve. */
	bool crowded;
	/* Whether it may then go into the reserve: not during a setup. */
	bool may_use_reserve;

	struct bucket *states;
	/* By slot over MIN_RECORD_SLOTS. */
	struct record_info *infos;
	/* The first record of each hashed group. */
	uint32_t *members;

	uint32_t load_counts[BUCKET_SLOTS + 1];
	uint32_t group_counts[MAX_GROUP + 1];
	uint32_t function_counts[FUNCTION_BINS];
};

/* Writes what field_at() reads. */
static inline void set_field(void *fields, size_t index, unsigned int log,
			     uint64_t field)
{
	if (log == BYTE_LOG)
		shared_store((uint8_t *)fields + index, field);
	else if (log == HALF_LOG)
		shared_store((half_field *)fields + index, field);
	else if (log == WORD_LOG)
		shared_store((word_field *)fields + index, field);
	else
		shared_store((uint64_t *)fields + index, field);
}

static inline uint32_t plan_buckets(const struct bucket_plan *plan)
{
	return plan->parts * plan->part_buckets;
}

static inline uint32_t buckets_functions(const struct buckets *buckets)
{
	return buckets->plan.direct ? buckets->plan.part_buckets
				    : HASHED_FUNCTIONS;
}

static inline struct record_info *info_at(const struct buckets *buckets,
					  uint32_t slot)
{
	return &buckets->infos[slot / MIN_RECORD_SLOTS];
}

/* The writer's arrays are one block, of this size, that begins at `notes`. */
size_t buckets_bytes(const struct bucket_plan *plan);
int buckets_init(struct buckets *buckets, struct memory *memory);
void buckets_destroy(struct buckets *buckets, struct memory *memory);

/* A group's hash function and slot, or in a direct HIT perhaps a leaf. */
static inline uint64_t buckets_entry(const struct buckets *buckets,
				     uint32_t group)
{
	return field_at(buckets->hit, group, buckets->entry_log);
}

void buckets_set_entry(struct buckets *buckets, uint32_t group, uint64_t entry);
/* Counts a group of `size` records into the histograms (1), or out (-1). */
void buckets_tally(struct buckets *buckets, uint32_t group, unsigned int size,
		   int change);

void buckets_pin(struct buckets *buckets, uint32_t slot, uint32_t size,
		 bool pinned);
void buckets_pin_reserve(struct buckets *buckets, bool pinned);
/* The slots of a bucket at which a record of `size` slots could begin. */
unsigned int buckets_free_starts(const struct buckets *buckets, uint32_t bucket,
				 uint32_t size);
/* The slot at which the record that takes `slot` begins. */
uint32_t buckets_record_over(const struct buckets *buckets, uint32_t slot);

/* Writes a record into pinned slots, its first slot last, and unpins them. */
void buckets_occupy(struct buckets *buckets, uint32_t slot,
		    struct record_info info, const uint64_t *image);
/* Whether a record can take another size where it lies, and letting it. */
bool buckets_can_resize(const struct buckets *buckets, uint32_t slot,
			uint32_t size);
void buckets_resize(struct buckets *buckets, uint32_t slot, uint32_t size);
/* Stores the slots of a record that differ from `image`, its first slot last.
 */
void buckets_rewrite(struct buckets *buckets, uint32_t slot,
		     const uint64_t *image);
/* Frees a record.  Clearing its first slot ends a hashed key. */
void buckets_vacate(struct buckets *buckets, uint32_t slot);

/* move.c */

struct mover {
	struct record_info info;
	uint32_t from; /* NO_RECORD: the key is new */
	uint32_t to;
};

struct move {
	uint32_t group;
	/* The hash function and slot that move_plan() has chosen. */
	uint32_t place;
	/* The group's records before the move, and after it. */
	unsigned int count_before;
	unsigned int count;
	struct mover movers[MAX_GROUP + 1];
};

/* Lists a group's records.  `slot` is that of a direct key's, or NO_RECORD. */
void move_collect(struct buckets *buckets, struct move *move, uint32_t group,
		  uint32_t slot);
/* Makes the record at `slot`, or a new one, the last mover, with a new note. */
void move_put(struct move *move, uint32_t slot, struct record_info info);
/*
 * Finds the group a hash function by AP-Hash-E's steps, pins the slots, and
 * returns the step.  Other groups may have moved, but no answer has changed.
 */
enum figure move_plan(struct buckets *buckets, struct move *move);
/* Carries out the plan.  The last mover takes `image` unless that is NULL. */
void move_publish(struct buckets *buckets, struct move *move,
		  const uint64_t *image);
/* Frees the old records, after the region's counter has advanced. */
void move_vacate(struct buckets *buckets, const struct move *move);
/* Takes a hashed key out of its group, and frees its record. */
void move_remove(struct buckets *buckets, uint32_t slot);

#endif
