/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the engines that set up in steps have in common.  A step may do a
 * limited amount of work (work.h).  When that runs out, these functions return
 * -EAGAIN, and the next call resumes where they stopped.
 */
#ifndef HASHFIB_COMMON_SETUP_STEPS_H
#define HASHFIB_COMMON_SETUP_STEPS_H

#include "fib/core/engine.h"

/*
 * On a virtual machine, fresh memory can take 30 microseconds a page to fault
 * in.  Scattered writes would meet thousands of such pages in one step, so a
 * setup first touches each page and counts that as work.
 */
#define PAGE 4096
#define PAGE_WORK 1024

/*
 * A setup divides the need by one of these to get the room to spare.  They are
 * for a table that gains routes, one whose routes change, and any other.
 */
#define GROWING_SPARE 4
#define CHURNING_SPARE 8
#define SETTLED_SPARE 32

/* If keys do not fit, their room grows by a quarter, up to this percentage. */
#define MAX_ROOM_PERCENT (16 * PERCENT)

static inline uint32_t setup_more_room(uint32_t room_percent)
{
	return MIN(room_percent + room_percent / 4, MAX_ROOM_PERCENT);
}

/* Picks that divisor for a table that had `routes_before` at its last setup. */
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

/* Calls `visit` for each cell of a steady store (store.h), until it fails. */
int setup_walk_cells(struct setup *setup,
		     int (*visit)(struct setup *setup,
				  const struct cell *cell));

struct fresh_memory {
	void *start;
	size_t size;
};

/* Faults in a new region and `count` other blocks.  May return -ENOMEM. */
int setup_touch_pages(struct setup *setup, struct region *region,
		      const struct fresh_memory *others, size_t count);

#endif
