/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A reader. */
#ifndef HASHFIB_CORE_READER_H
#define HASHFIB_CORE_READER_H

#include <time.h>

#include "fib/core/engine.h"

struct lookup_counts {
	uint64_t hits;
	uint64_t misses;
	uint64_t fetches;
	uint64_t retries;
	uint64_t own[OWN_COUNTS];
};

struct live_link {
	const uint64_t *changes;
	uint64_t changes_seen;
	time_t second;
	const uint64_t *region_generation;
	uint64_t generation;
	uint64_t first_generation;
	void (*refresh)(struct hashfib_reader *reader);
	void (*close)(struct hashfib_reader *reader);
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
	struct live_link *live;
	struct hashfib_reader *next;
	/* The region that it last read, which the writer must not free. */
	struct region *held;
	const struct family *family;
	const struct engine *engine;
	enum kernel kernel;
	bool in_use;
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

#endif
