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

#include "fib/core/reader.h"
#include "fib/shm/reader/view.h"

#define LIVE_REASON_SIZE 512

/* The set that was last resolved, and room for it. */
struct resolved {
	struct hashfib_next_hops hops;
	uint64_t defined_at; /* 0: there is none */
	uint32_t word_room;
	uint32_t *words;
	struct hashfib_next_hop *members;
	const struct hashfib_next_hop **pointers;
};

struct live {
	struct hashfib_reader reader;
	struct live_link link;

	struct view publisher_file;
	struct view head;
	bool publisher_runs;
	/* The table that lookups read; without a region it is empty. */
	struct view region;
	struct view sets;
	uint64_t publisher;
	/* It has been seen filled, so it is better than one that is filling. */
	bool filled;

	struct table_status status;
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
void live_refresh(struct hashfib_reader *reader);
void resolved_free(struct resolved *resolved);

static inline struct live *live_of(struct hashfib_reader *reader)
{
	return reader->live ? (struct live *)reader : NULL;
}

#endif
