/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The work that waits for reconcile.c: a queue of prefixes to check, and a
 * request for a sweep over all prefixes.  The queue has a fixed size, and when
 * it overflows a sweep replaces its checks.  Either thread may add work, and
 * the main thread does it.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_PENDING_H
#define HASHFIB_PLUGIN_ZEBRA_PENDING_H

#include "plugin/mirror/key.h"

/*
 * The time for which a check waits.  As a rule, the dataplane has dealt with
 * the route by then.
 */
#define PENDING_DELAY_MS 20

struct pending_check {
	struct route_key key;
	/* How often the route was found to be still queued in zebra. */
	unsigned int tries;
};

/* These count checks and sweeps, and never fall. */
struct pending_progress {
	uint64_t added;
	uint64_t taken;
	uint64_t sweeps_begun;
	/* This is sweeps_begun + 1 while another sweep is requested. */
	uint64_t sweeps_requested;
};

/*
 * While the queue is open, new work sets a timer that calls `work` on the main
 * thread.  Closing it drops all work.
 */
void pending_open(void (*work)(compat_event *timer));
void pending_close(void);

/*
 * Returns false from when the queue overflows until the sweep that replaces it
 * begins.  No check need be added meanwhile.  This takes no lock.  A caller
 * that changes a mirror must ask after that change, or the sweep could miss it.
 */
bool pending_accepts_checks(void);

/* Queues a check of one route.  `tries` is 0 unless the check is repeated. */
void pending_add(const struct route_key *key, unsigned int tries);

void pending_request_sweep(void);

/*
 * Takes the oldest check, or returns false.  `limit` is the number of checks
 * that had been added at some earlier time; those added since stay queued.
 */
bool pending_take(struct pending_check *check, uint64_t limit);

/* Records that the requested sweep begins, and accepts checks again. */
void pending_begin_sweep(void);

/*
 * Ends a call of `work`.  The next call comes after `milliseconds` if
 * `unfinished` is set or work is waiting.
 */
void pending_end_turn(bool unfinished, long milliseconds);

struct pending_progress pending_progress(void);

/* Returns a number that changes whenever the route may have changed. */
uint32_t pending_route_version(const struct route_key *key);

#endif
