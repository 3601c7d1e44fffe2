/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a reader of a published table has beside an ordinary handle.
 *
 * A mapping keeps its file alive, so a live reader announces nothing and the
 * publisher waits for nothing.  A region that has been replaced stays as it
 * was, and so is good for the rest of any call that began while it was in
 * force.
 */
#ifndef HASHFIB_SHM_READER_LIVE_H
#define HASHFIB_SHM_READER_LIVE_H

#include <time.h>

#include "fib/core/table.h"
#include "fib/shm/reader/view.h"

#define LIVE_REASON_SIZE 512

/* The set that was last resolved, and room for it. */
struct resolved {
	struct hashfib_next_hops hops;
	uint64_t born; /* 0: there is none */
	uint32_t word_room;
	uint32_t *words;
	struct hashfib_next_hop *members;
	const struct hashfib_next_hop **pointers;
};

struct live {
	struct hashfib_reader reader;
	/* The beacon's counter and the time, as they were at the last look. */
	const uint64_t *changes;
	uint64_t changes_seen;
	time_t second;
	const uint64_t *region_generation;
	uint64_t generation;
	/* Added to generations, so that those of an earlier table are lower. */
	uint64_t first_generation;

	struct view beacon;
	struct view head;
	bool lit;
	/* The table that lookups read; without a region it is empty. */
	struct view region;
	struct view sets;
	uint64_t publisher;
	/* It has been seen filled, so it is better than one that is filling. */
	bool filled;

	struct notice notice;
	struct hashfib_live_info info;
	char reason[LIVE_REASON_SIZE];
	struct resolved resolved;

	/* Its `head` is that of the table that is read. */
	struct datagram datagram;
	struct lookup_counts sent;

	/* What was asked for; `vrf` is "" for a table asked for by id. */
	enum hashfib_family family;
	char vrf[SHARE_NAME_SIZE];
	uint32_t table;
	char *directory;
};

/*
 * Follows what has changed, and sets the state.  `thorough` adds what takes
 * system calls though nothing has.  An error is explained in `reason`.
 */
int live_catch_up(struct live *live, bool thorough);
/* Sends what has been counted, or keeps it for the next time. */
void live_send_counts(struct live *live);
/* The slow path of live_begin_call(). */
void live_wake(struct live *live);
void live_close(struct live *live);
void resolved_free(struct resolved *resolved);

/* time() reads one word of the vDSO, which costs less than any finer clock. */
hot_inline void live_begin_call(struct live *live)
{
	if (unlikely(shared_load(live->changes) != live->changes_seen ||
		     time(NULL) != live->second))
		live_wake(live);
	live->generation =
		live->first_generation + shared_load(live->region_generation);
}

#endif
