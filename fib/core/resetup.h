/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * When and how a table is set up again.  The new state is built beside the old
 * one, so a failure leaves the table as it was.
 *
 * A large table begins before it is full, and builds in steps, one with each
 * update.  Meanwhile the old state takes the updates into its spare room or its
 * stash.  They are also listed, and applied to the new state before it takes
 * over.  If the old state runs out of room all the same, that update waits for
 * a whole re-setup.  But after a re-setup has failed for lack of memory, such
 * an update is refused at once, for as long as that memory cannot be had.
 */
#ifndef HASHFIB_CORE_RESETUP_H
#define HASHFIB_CORE_RESETUP_H

#include "fib/core/engine.h"

/* The last re-setup that failed.  It is zeroed when one succeeds. */
struct resetup_failure {
	const char *reason;
	int error;
	/* For -ENOMEM, the least memory that it needed, or 0 if not known. */
	size_t bytes;
	/* After this many more updates it is tried again in any case. */
	size_t retry_after;
};

/* The progress of a re-setup in steps. */
struct stepwise {
	/* Its reason, or NULL if none is under way. */
	const struct resetup *why;
	/* Replaces `why` if there is no memory for room to grow. */
	struct resetup tight;
	/* The engine's unfinished setup, and later the resulting state. */
	void *build;
	struct engine_state *state;
	/* The routes that have changed since it began. */
	struct route *changes;
	size_t change_count;
	size_t change_room;
	uint64_t duration_ns;
	/* The error that ended the last one, until a step has returned it. */
	int error;
	/* The budget (work.h) of the step that goes with each update. */
	int64_t pace;
};

/* Does a new table's first setup.  Returns 0 or the engine's error. */
int resetup_first(struct hashfib *fib);

/*
 * Takes in a change for which the engine's update asked for a re-setup, by the
 * stash or by a whole re-setup.  Returns 0, -ENOMEM or -ENOSPC.
 */
int resetup_for(struct hashfib *fib, const struct route *route,
		const struct resetup *why);

/*
 * Begins a re-setup if one is due, and takes a step of the one under way.  It
 * is called after each update, with a NULL route if the update failed.
 */
void resetup_after(struct hashfib *fib, const struct route *route);

/* Drops any re-setup that is under way. */
void resetup_abandon(struct hashfib *fib);

#endif
