/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table: a route store, an engine's state beside it, and its readers. */
#ifndef HASHFIB_CORE_TABLE_H
#define HASHFIB_CORE_TABLE_H

#include "fib/core/reader.h"
#include "fib/core/resetup.h"

struct hashfib {
	/* Readers poll this line, so it holds nothing that updates write. */
	struct region *published;
	struct hashfib_reader *readers;

	struct engine_env env __attribute__((aligned(CACHE_LINE)));
	struct engine_state *state;
	struct region *retired;
	uint64_t updates;
	struct resetup_failure failure;
	struct aside aside;
	/* The most routes since the last setup, which decides when to shrink.
	 */
	size_t peak_routes;
	/* The region of the empty table, which a fixed geometry makes large. */
	size_t empty_bytes;
	/* The readers' sums when the statistics were last cleared. */
	struct lookup_counts cleared;
	/* What readers in other processes have sent. */
	struct lookup_counts live_counts;
	struct hashfib_resetup_info resetups[RESETUPS_KEPT];
};

/* Makes `region` the one that readers use, and retires the one before. */
void readers_publish(struct hashfib *fib, struct region *region);
/* Frees the retired regions that no reader holds. */
void readers_reclaim(struct hashfib *fib);
/* Frees the readers and every region. */
void readers_destroy(struct hashfib *fib);
struct lookup_counts readers_sum(const struct hashfib *fib);

void stats_note_resetup(struct hashfib *fib, const struct resetup *why,
			uint64_t duration_ns);

#endif
