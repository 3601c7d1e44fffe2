/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Every peer's paths, and the choice of the best: shortest AS path, then lowest
 * peer address, then lowest path id.  Events go in; what a FIB has to do comes
 * out.  No lookup table is involved:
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

#include "tools/common/span.h"
#include "tools/input/input.h"

/*
 * Comes when the best path is announced again, even with the same next hop;
 * when another becomes the best; and when the last one goes.  A withdrawal of a
 * prefix that has no path is passed on too.  Nothing comes for a path that
 * neither was nor is the best.  All pointers are valid during the call alone.
 */
struct change {
	const struct ip_prefix *prefix;
	const struct span *nexthop; /* "*" if none; NULL for a withdrawal */
	/* Has the time, 0 if unknown.  A lost session causes many changes. */
	const struct event *cause;
};

typedef void change_fn(void *arg, const struct change *change);

struct paths;

struct paths *paths_new(change_fn *take, void *arg);
void paths_free(struct paths *paths);

void paths_apply(struct paths *paths, const struct event *event);

/* input_read() into paths_apply(). */
void paths_read(struct paths *paths, const struct words *files,
		enum input_role role);

/* The paths that are live now, of both families. */
uint64_t paths_count(const struct paths *paths);

#endif
