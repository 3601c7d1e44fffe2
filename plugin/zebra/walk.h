/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Visits every prefix that zebra's RIB or a mirror has, a few at a time, on the
 * main thread.  Routes, tables and VRFs may come and go between steps: a prefix
 * that stays in the RIB throughout is visited once, and so is one that stays in
 * a mirror alone.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_WALK_H
#define HASHFIB_PLUGIN_ZEBRA_WALK_H

#include "plugin/mirror/selection.h"
#include "plugin/zebra/zebra_fib.h"

struct walk {
	struct mirror_id *ids;
	size_t count;
	bool skip_family[MIRROR_FAMILIES];
	/* Counts through each family of each id. */
	size_t position;
	/* A table's RIB comes first, and then its mirror. */
	bool past_rib;
	struct prefix last;
	uint64_t cursor;
};

/* Over the tables that `view` chooses now.  0 or -ENOMEM. */
int walk_start(struct walk *walk, const struct view *view);

/* Goes on for one slice of time; false once the walk is through. */
bool walk_on(struct walk *walk, zebra_fib_visit_fn *visit, void *arg);

/* Also for a zeroed or ended walk. */
void walk_end(struct walk *walk);

/* A slice is as long as any of our work holds up zebra's main thread. */
#define SLICE_US 2000

static inline int64_t slice_clock_us(void)
{
	return monotime_since(&(struct timeval){ 0 }, NULL);
}

#endif
