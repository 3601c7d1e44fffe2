/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table: a route store, an engine's state beside it, and its readers. */
#ifndef HASHFIB_HANDLE_H
#define HASHFIB_HANDLE_H

#include "resetup.h"

struct lookup_counts {
	uint64_t hits;
	uint64_t misses;
	uint64_t fetches;
	uint64_t retries;
	uint64_t own[OWN_COUNTS];
};

/* Handles are reused, and freed only with their table, so their list is safe.
 */
struct hashfib_reader {
	/* It has one of these: the table is in this process, or published. */
	struct hashfib *fib;
	struct live *live;
	struct hashfib_reader *next;
	/* The region that it last read, which the writer must not free. */
	struct region *held;
	const struct region_header *header;
	lookup_fn *bulk;
	lookup_fn *single;
	size_t address_size;
	struct lookup_counts counts;
	struct habit habit;
	const struct family *family;
	const struct engine *engine;
	enum kernel kernel;
	bool in_use;
};

struct hashfib {
	/* Readers poll this line, so it holds nothing that updates write. */
	struct region *published;
	struct hashfib_reader *readers;

	struct engine_env env __attribute__((aligned(CACHE_LINE)));
	struct engine_state *state;
	struct region *retired;
	uint64_t updates;
	struct refusal refusal;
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

/* With the fastest kernel.  Without an engine, no address has a route. */
void reader_init(struct hashfib_reader *reader, const struct family *family,
		 const struct engine *engine);
void reader_use_engine(struct hashfib_reader *reader,
		       const struct engine *engine);

/* Makes `region` the one that readers use, and retires the one before. */
void readers_publish(struct hashfib *fib, struct region *region);
/* Frees the retired regions that no reader holds. */
void readers_reclaim(struct hashfib *fib);
/* Frees the readers and every region. */
void readers_destroy(struct hashfib *fib);
struct lookup_counts readers_sum(const struct hashfib *fib);

uint64_t monotonic_ns(void);
void stats_note_resetup(struct hashfib *fib, const struct resetup *why,
			uint64_t duration_ns);

#endif
