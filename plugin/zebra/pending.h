/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The work that waits for reconcile.c: a queue of prefixes to check, and a wish
 * for a sweep over all of them.  The queue has a fixed size, and when it is
 * full a sweep stands in for it.  Any thread may add work; the main one takes
 * it.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_PENDING_H
#define HASHFIB_PLUGIN_ZEBRA_PENDING_H

#include "plugin/mirror/mirror.h"

/* From a mark to its check: as a rule, time enough for the dataplane. */
#define MARKS_DELAY_MS 20

struct mark {
	struct route_key key;
	/* How often the route was found to be still queued. */
	unsigned int tries;
};

/* Counts that only rise. */
struct marks_progress {
	uint64_t added;
	uint64_t taken;
	uint64_t sweeps_begun;
	/* One more than sweeps_begun while another is wanted. */
	uint64_t sweeps_wanted;
};

/* While open, new work sets a timer that calls `work` on the main thread. */
void marks_open(compat_event_loop *loop, void (*work)(compat_event *timer));
void marks_close(void);

/*
 * False from when the queue fills until the sweep that stands in for it begins.
 * No mark need be added meanwhile.  This takes no lock, and a mark for a change
 * to a mirror may only be left out if it is asked after that change.
 */
bool marks_are_wanted(void);

void marks_add(const struct route_key *key);
void marks_retry(const struct mark *mark);
void marks_want_sweep(void);

/* The oldest mark, if it is among the first `limit` that were ever added. */
bool marks_take(struct mark *mark, uint64_t limit);

/* The sweep stands in for the marks of a queue that has overflowed. */
void marks_begin_sweep(void);

/* Ends a call of `work`; the next comes if `unfinished`, or if work waits. */
void marks_rest(bool unfinished, long milliseconds);

struct marks_progress marks_progress(void);

/* A number that changes whenever something may have happened to the route. */
uint32_t marks_stamp(const struct route_key *key);

#endif
