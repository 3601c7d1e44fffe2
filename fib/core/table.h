/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table: a route store, an engine's state beside it, and its readers. */
#ifndef HASHFIB_CORE_TABLE_H
#define HASHFIB_CORE_TABLE_H

#include "fib/core/resetup.h"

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
	/* Where hashfib_lookup() goes. */
	single_fn *lookup;
	/* The region that it reads, and its counter when last seen in force. */
	const struct region_header *header;
	uint64_t counter;
	struct lookup_counts counts;
	/* The engine's function for one address there, or reader_lookup(). */
	single_fn *single;
	lookup_fn *bulk;
	lookup_fn *scalar;
	size_t address_size;
	/* It has one of these: the table is in this process, or published. */
	struct hashfib *fib;
	struct live *live;
	struct hashfib_reader *next;
	/* The region that it last read, which the writer must not free. */
	struct region *held;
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

/* Looks one address up in any engine, after catching up with the writer. */
single_fn reader_lookup;

/* Only the reader's thread writes its counters; the writer reads them. */
hot_inline void reader_count(uint64_t *counter, uint64_t more)
{
	shared_store(counter, *counter + more);
}

/*
 * Ends a single_fn that has found `value`.  The writer also advances the
 * counter of a region that it replaces.  So if the counter is the one that the
 * reader last saw, the region is still in force and the value is right.
 */
hot_inline uint32_t reader_confirm(struct hashfib_reader *reader,
				   const struct region_header *region,
				   const void *address, uint32_t value,
				   uint32_t fetches)
{
	if (unlikely(shared_load(&region->counter) != reader->counter))
		return reader_lookup(reader, address);
	reader_count(&reader->counts.fetches, fetches);
	if (unlikely(value == HASHFIB_NO_ROUTE))
		reader_count(&reader->counts.misses, 1);
	else
		reader_count(&reader->counts.hits, 1);
	return value;
}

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
