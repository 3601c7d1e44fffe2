/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What happens to a router's tables while updates are replayed. */
#ifndef HASHFIB_CMD_REPLAY_REPORT_H
#define HASHFIB_CMD_REPLAY_REPORT_H

#include "tools/cmd/replay/latency.h"
#include "tools/cmd/replay/timeline.h"

/* A place in the trace. */
struct trace_position {
	uint64_t update; /* from 1, both families together */
	uint32_t time;	 /* as recorded, or 0 */
};

struct family_report {
	struct hashfib_report *before, *after;
	struct latency latency;
	struct trace_position *resetups; /* by their number, less one */
	size_t resetup_count, resetup_capacity;
};

struct replay_report {
	struct router *router;
	struct timeline *timeline; /* may be NULL */
	const char *engine;
	bool verify;
	uint64_t updates;
	uint32_t first_time, last_time; /* 0 if no update has a time */
	struct family_report families[FAMILIES];
};

/*
 * For a story that is zero but for its first four members: after the first
 * setup, after the last update, and after printing.
 */
void replay_report_begin(struct replay_report *replay);
void replay_report_end(struct replay_report *replay);
void replay_report_release(struct replay_report *replay);

void replay_report_print_text(const struct replay_report *replay);
void replay_report_print_json(const struct replay_report *replay);

#endif
