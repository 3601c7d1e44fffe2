/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps every peer's paths, and chooses the best for each prefix: the one with
 * the shortest AS path, then the lowest peer address, then the lowest path id.
 * It takes events, and passes on the changes that a FIB would have to make.  No
 * lookup table is involved:
 *
 *	struct paths *paths = paths_new(send_change, session);
 *
 *	input_plan(&tables, &updates);
 *	paths_read(paths, &tables, INPUT_TABLES);
 *	paths_read(paths, &updates, INPUT_UPDATES);
 *	input_finish();
 *	paths_free(paths);
 *
 * An event with no peer, such as a line of a plain list, is passed on as it is
 * and is not kept.  It overrides the prefix's paths, and is itself overridden
 * by the next event for that prefix.
 */
#ifndef HASHFIB_TOOLS_RIB_PATHS_H
#define HASHFIB_TOOLS_RIB_PATHS_H

#include "tools/input/input.h"

/*
 * A change is passed on when the best path is announced again, even with the
 * same next hop, when another path becomes the best, and when the last path
 * goes.  The withdrawal of a prefix that has no path is passed on too.  A path
 * that neither was nor is the best causes no change.  All pointers are valid
 * only during the call.
 */
struct change {
	const struct ip_prefix *prefix;
	/*
	 * This is "*" if the route has no next hop, and NULL for a withdrawal.
	 */
	const struct span *nexthop;
	/*
	 * The event, whose time is 0 if it is unknown.  The end of a session
	 * causes many changes.
	 */
	const struct event *cause;
};

typedef void change_fn(void *arg, const struct change *change);

struct paths;

struct paths *paths_new(change_fn *take, void *arg);
void paths_free(struct paths *paths);

void paths_apply(struct paths *paths, const struct event *event);

/* Reads the files with input_read(), and applies each of their events. */
void paths_read(struct paths *paths, const struct words *files,
		enum input_role role);

/* Returns the number of paths that are held now, in both families. */
uint64_t paths_count(const struct paths *paths);

#endif
