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
	bool skip_family[FAMILIES];
	/* Counts through each family of each id. */
	size_t position;
	/* A table's RIB comes first, and then its mirror. */
	bool past_rib;
	struct prefix last;
	uint64_t cursor;
};

/* Over the tables that `selection` chooses now.  0 or -ENOMEM. */
int walk_start(struct walk *walk, const struct table_selection *selection);

/* Goes on for one slice of time; false once the walk is through. */
bool walk_continue(struct walk *walk, zebra_fib_visit_fn *visit, void *arg);

/* Also for a zeroed or ended walk. */
void walk_end(struct walk *walk);

#endif
