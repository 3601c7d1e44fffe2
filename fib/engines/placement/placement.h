/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A placement keeps 64-bit records in buckets, each under a key, so that a key
 * costs one bucket fetch.  Several records may share a key.  A placement knows
 * nothing of prefixes, and a scheme (schemes.h) decides where the keys go.
 *
 * The index and the slots lie in the caller's region, where lookups read them.
 * Only the writer uses the rest: a member for each record, and the mapping
 * table, which lists for each index entry the group of members that read it.
 */
#ifndef HASHFIB_PLACEMENT_PLACEMENT_H
#define HASHFIB_PLACEMENT_PLACEMENT_H

#include "fib/engines/placement/shape.h"
#include "fib/core/region.h"
#include "fib/core/report.h"
#include "fib/core/work.h"

/* While a setup tries its choices, a bucket's load may rise as far as this. */
#define MAX_LOAD UINT8_MAX
#define GROUP_BINS 128
#define FUNCTION_BINS 256

/* Members are numbered from 1. */
#define NO_MEMBER 0

struct member {
	uint64_t key;
	uint32_t bucket;
	uint32_t slot;
};

struct group {
	uint32_t first;
	uint32_t size;
};

/* How many members raise a bucket to each load, up to `top` (balance.c). */
struct cost {
	unsigned int top;
	uint32_t raised[MAX_LOAD + 1];
};

/* How far a setup has come.  Each scheme gives the fields their meaning. */
struct progress {
	uint32_t stage;
	uint32_t at;
	uint32_t count;
	uint32_t largest_group;
	uint32_t committed;
	void *scratch;
	size_t scratch_size;
};

struct placement {
	/* The caller sets these before placement_init(). */
	struct shape shape;
	uint32_t capacity;
	struct memory *memory;
	struct region_header *region;
	uint32_t *index;
	uint64_t *slots;
	uint64_t *counters; /* by enum figure */

	/* The work (work.h) that a setup may still do; unlimited at first. */
	int64_t work;
	/* Accept any fit, as inserts will soon disturb the balance anyway. */
	bool any_fit;
	struct progress progress;

	uint32_t count;
	struct member *members;
	/* Links each group's members.  A member has one link for each way. */
	uint32_t *links;
	/* Unused members are chained through their `slot`. */
	uint32_t first_free;
	uint32_t *owners; /* by slot */
	uint8_t *loads;	  /* by bucket */
	struct group *groups;

	uint32_t load_counts[MAX_LOAD + 1];
	uint32_t group_counts[GROUP_BINS];
	uint32_t function_counts[FUNCTION_BINS];
	struct cost costs[2];
};

/* Every scheme's parameters begin with these. */
enum {
	PARAM_BUCKET_SIZE,
	PARAM_LOAD,
	PARAM_SCHEME
};

#define BUCKET_SIZE_PARAM(preset)                                              \
	{                                                                      \
		"bucket-size", "slots in a bucket", 1, MAX_BUCKET_SIZE, preset \
	}
#define LOAD_PARAM(preset)                                                     \
	{                                                                      \
		"load", "percent of the slots in use before growth", 10, 100,  \
			preset                                                 \
	}

/* A placement scheme's operations.  `shape`, `stats`, `explain` may be NULL. */
struct scheme {
	/* Fills in the index and the choices of a shape for so many keys. */
	void (*shape)(struct shape *shape, const uint32_t *params, size_t keys);
	/*
	 * Sets the index, and gives each staged member a bucket as evenly as it
	 * can, even if some overflow.  Returns 0, -ENOMEM or -ENOSPC, or
	 * -EAGAIN when it is out of work: the next call then goes on.
	 */
	int (*setup)(struct placement *p);
	/* Returns the step taken.  FIGURE_BY_RESETUP changes nothing. */
	enum figure (*insert)(struct placement *p, uint64_t key,
			      uint64_t record);
	void (*stats)(const struct placement *p, struct hashfib_report *report);
	void (*explain)(const struct placement *p, uint64_t key,
			struct hashfib_report *report);
};

struct shape scheme_shape(const struct scheme *scheme, const uint32_t *params,
			  size_t keys);

int placement_init(struct placement *p);
void placement_destroy(struct placement *p);

/*
 * A setup stages every key, calls the scheme's `setup`, and then commits the
 * records, in the order in which their keys were staged.  Staging returns the
 * new member.  The commit returns 0, -ENOSPC if a bucket overflows, or -EAGAIN
 * when it is out of work.
 */
uint32_t placement_stage(struct placement *p, uint64_t key);
int placement_commit(struct placement *p, const uint64_t *records);

/* These change or remove a record.  First advance the region's counter. */
void placement_replace(struct placement *p, uint32_t slot, uint64_t record);
void placement_remove(struct placement *p, uint32_t slot);

void placement_stats(const struct placement *p, const struct scheme *scheme,
		     struct hashfib_report *report);

/* Reports the counters of the insertion steps and of their work. */
void placement_report_counters(struct hashfib_report *report,
			       const uint64_t *counters);
/* Reports the buckets' loads, beside those of an even spread of the keys. */
void report_bucket_loads(struct hashfib_report *report, const uint32_t *counts,
			 size_t bins, uint32_t keys, uint32_t buckets);
/* Computes the histogram of group sizes that a random hash would give. */
void ideal_poisson_groups(double *ideal, size_t bins, double groups,
			  double mean);

/* The remaining functions are for the schemes. */

/* Allocates `progress.scratch`, until the commit.  Returns false on failure. */
bool placement_get_scratch(struct placement *p, size_t size);
/* Puts the key into its bucket, or else changes one of its index entries. */
enum figure move_insert(struct placement *p, uint64_t key, uint64_t record);

/*
 * AP-Hash-E's insert.  If move_insert() fails, it looks for a value under which
 * a single key overflows, and moves some other group out of that bucket.  Each
 * key must read only one index entry.
 */
enum figure move_insert_enhanced(struct placement *p, uint64_t key,
				 uint64_t record);

/* Puts a new record into a bucket that has room. */
void placement_add(struct placement *p, uint64_t key, uint64_t record,
		   uint32_t bucket);
/* Copies a member's record to a bucket with room, and returns its old slot. */
uint32_t placement_copy(struct placement *p, uint32_t id, uint32_t bucket);
void placement_vacate(struct placement *p, uint32_t slot);
void placement_set_entry(struct placement *p, uint32_t entry, uint32_t value);
unsigned int placement_max_load(const struct placement *p);
uint32_t placement_largest_group(const struct placement *p);

/* Returns the next new member.  If none is free, 1 to `count` are in use. */
static inline uint32_t placement_next_member(const struct placement *p)
{
	return p->first_free ? p->first_free : p->count + 1;
}

static inline void placement_add_load(struct placement *p, uint32_t bucket,
				      int change)
{
	p->load_counts[p->loads[bucket]]--;
	p->loads[bucket] += change;
	p->load_counts[p->loads[bucket]]++;
}

static inline uint32_t placement_entry(const struct placement *p,
				       uint32_t entry)
{
	return packed_get(p->index, entry, p->shape.entry_log);
}

static inline uint32_t *placement_link(const struct placement *p, uint32_t id,
				       unsigned int way)
{
	return &p->links[(size_t)id * p->shape.ways + way];
}

#endif
