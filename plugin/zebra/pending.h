/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The work that waits for reconcile.c: a queue of prefixes to check, and a wish
 * for a sweep over all of them.  The queue has a fixed size, and when it is
 * full a sweep stands in for it.  Any thread may add work; the main one takes
 * it.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_PENDING_H
#define HASHFIB_PLUGIN_ZEBRA_PENDING_H

#include "plugin/mirror/key.h"

/* From a check to its check: as a rule, time enough for the dataplane. */
#define PENDING_DELAY_MS 20

struct pending_check {
	struct route_key key;
	/* How often the route was found to be still queued. */
	unsigned int tries;
};

/* Counts that only rise. */
struct pending_progress {
	uint64_t added;
	uint64_t taken;
	uint64_t sweeps_begun;
	/* One more than sweeps_begun while another is wanted. */
	uint64_t sweeps_requested;
};

/* While open, new work sets a timer that calls `work` on the main thread. */
void pending_open(void (*work)(compat_event *timer));
void pending_close(void);

/*
 * False from when the queue fills until the sweep that stands in for it begins.
 * No check need be added meanwhile.  This takes no lock, and a check for a
 * change to a mirror may only be left out if it is asked after that change.
 */
bool pending_accepts_checks(void);

void pending_add(const struct route_key *key);
void pending_retry(const struct pending_check *check);
void pending_request_sweep(void);

/* The oldest check, if it is among the first `limit` that were ever added. */
bool pending_take(struct pending_check *check, uint64_t limit);

/* The sweep stands in for the marks of a queue that has overflowed. */
void pending_begin_sweep(void);

/* Ends a call of `work`; the next comes if `unfinished`, or if work waits. */
void pending_end_turn(bool unfinished, long milliseconds);

struct pending_progress pending_progress(void);

/* A number that changes whenever something may have happened to the route. */
uint32_t pending_route_version(const struct route_key *key);

#endif
