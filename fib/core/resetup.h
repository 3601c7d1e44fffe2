/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * When and how a table is set up again.  The new state is built beside the old
 * one, so a failure leaves the table whole.
 *
 * A large table begins before it is full, and builds in steps, one with each
 * update.  The old state takes those updates, into its reserve or its stash.
 * They are also listed, and the new state is told of them before it takes over.
 * Should the old state run out of room all the same, that update waits for a
 * whole re-setup.  But once a re-setup has failed for lack of memory, such an
 * update is refused at once, for as long as that memory cannot be had.
 */
#ifndef HASHFIB_CORE_RESETUP_H
#define HASHFIB_CORE_RESETUP_H

#include "fib/core/engine.h"

/* The last re-setup that failed, unless one has succeeded since. */
struct resetup_failure {
	const char *reason;
	int error;
	/* For -ENOMEM, what it would have needed at least; 0 if not known. */
	size_t bytes;
	/* The updates until it is tried again, whatever its chances. */
	size_t retry_after;
};

/* A re-setup in steps. */
struct aside {
	/* NULL unless one is under way. */
	const struct resetup *why;
	/* What `why` becomes when there is no memory for room to grow. */
	struct resetup tight;
	/* The engine's setup, and then its result. */
	void *build;
	struct engine_state *state;
	/* The routes that have changed meanwhile. */
	struct route *changes;
	size_t change_count;
	size_t change_room;
	uint64_t duration_ns;
	/* The error that ended the last one, until a caller has been told. */
	int error;
	/* The work (work.h) of the step that goes with an update. */
	int64_t pace;
};

int resetup_first(struct hashfib *fib);

/* Takes in a change of the store that the engine's update could not. */
int resetup_for(struct hashfib *fib, const struct route *route,
		const struct resetup *why);

/*
 * After each change, or with a NULL route after a refusal: begins a re-setup
 * that is due, and takes a step.
 */
void resetup_after(struct hashfib *fib, const struct route *route);

/* Drops any re-setup that is under way. */
void resetup_abandon(struct hashfib *fib);

#endif
