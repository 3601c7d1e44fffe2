/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the setups that go in steps have in common.  The functions that take
 * `work` (work.h) return -EAGAIN when it runs out, and go on at the next call.
 */
#ifndef HASHFIB_COMMON_SETUP_STEPS_H
#define HASHFIB_COMMON_SETUP_STEPS_H

#include "fib/core/engine.h"

/*
 * Fresh memory can take 30 microseconds a page to fault in, on a virtual
 * machine.  Scattered writes would meet thousands of such pages in one step.
 */
#define PAGE 4096
#define PAGE_WORK 1024

/* Spare room, as a divisor: while routes come, while they change, and else. */
#define GROWING_SPARE 4
#define CHURNING_SPARE 8
#define SETTLED_SPARE 32

/* Where keys do not fit, their room grows by quarters, up to this percentage.
 */
#define MAX_ROOM_PERCENT (16 * PERCENT)

static inline uint32_t setup_more_room(uint32_t room_percent)
{
	return MIN(room_percent + room_percent / 4, MAX_ROOM_PERCENT);
}

/* The spare room for a table that had `routes_before` at its last setup. */
unsigned int setup_spare(const struct resetup *why, size_t routes,
			 size_t routes_before);

/* The progress of a setup in steps.  An engine's own build begins with this. */
struct setup {
	struct engine_env *env;
	/* The engine numbers its stages from 0. */
	unsigned int stage;
	/* The work that the present step may still do. */
	int64_t work;
	struct store_walk walk;
	/* The bytes that setup_touch_pages() has faulted in so far. */
	size_t touched;
};

/*
 * Runs stages until the setup reaches stage `end`, and takes their cost from
 * `work`.  If a stage returns -ENOSPC, `try_again` may go back to an earlier
 * one and return true.  Returns 0, or the error that stopped the setup.
 */
int setup_run_stages(struct setup *setup, unsigned int end, int64_t *work,
		     int (*run_stage)(struct setup *setup),
		     bool (*try_again)(struct setup *setup));

/* Visits each cell of a steady store, until `visit` returns an error. */
int setup_walk_cells(struct setup *setup,
		     int (*visit)(struct setup *setup,
				  const struct cell *cell));

struct fresh_memory {
	void *start;
	size_t size;
};

/*
 * Faults in a new region, and then `count` other blocks, which later stages
 * write in no order.  `touched` counts the bytes, from 0.
 */
int setup_touch_pages(struct setup *setup, struct region *region,
		      const struct fresh_memory *others, size_t count);

/* An engine_ops.setup that takes all of the engine's steps at once. */
int setup_in_one_go(struct engine_env *env, const struct engine_state *old,
		    const struct resetup *why, struct engine_state **state);

#endif
