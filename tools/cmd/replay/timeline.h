/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A replay as CSV: a row for each interval and family. */
#ifndef HASHFIB_CMD_REPLAY_TIMELINE_H
#define HASHFIB_CMD_REPLAY_TIMELINE_H

#include "tools/rib/router.h"

struct timeline;

/*
 * `interval` is in seconds, or in updates if the first update has no time; 0
 * is the default.  The path may be "-".  Dies if the file cannot be written.
 */
struct timeline *timeline_open(const char *path, uint64_t interval);

/* After the first setup. */
void timeline_start(struct timeline *timeline, const struct router *router);

/* Before an update, with its recorded time or 0; and after it. */
void timeline_advance(struct timeline *timeline, uint32_t time);
void timeline_count(struct timeline *timeline, enum hashfib_family family,
		    uint64_t ns);

void timeline_close(struct timeline *timeline);

#endif
