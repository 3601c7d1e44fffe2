/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes a replay's figures as CSV, with a row for each interval and family. */
#ifndef HASHFIB_CMD_REPLAY_TIMELINE_H
#define HASHFIB_CMD_REPLAY_TIMELINE_H

#include "tools/rib/router.h"

struct timeline;

/*
 * Opens the file, which may be "-", and dies if it cannot be written.
 * `interval` is in seconds, or in updates if the first update has no time.  An
 * interval of 0 selects the default.
 */
struct timeline *timeline_open(const char *path, uint64_t interval);

/* Call this after the first setup. */
void timeline_start(struct timeline *timeline, const struct router *router);

/* Call this before each update, with its recorded time or 0. */
void timeline_advance(struct timeline *timeline, uint32_t time);

/* Call this after each update, with the time that it took. */
void timeline_count(struct timeline *timeline, enum hashfib_family family,
		    uint64_t ns);

void timeline_close(struct timeline *timeline);

#endif
