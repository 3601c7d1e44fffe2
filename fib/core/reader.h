/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A reader is the handle through which one thread looks addresses up.  A local
 * reader belongs to a table in this process.  A live reader reads a table that
 * another process publishes, and fib/shm/reader finds its region.
 */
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

/*
 * What a live reader fills in, so that each lookup call can check inline
 * whether it still reads the right region.
 */
struct live_link {
	/* The publisher's count of changes, and its value when last seen. */
	const uint64_t *changes;
	uint64_t changes_seen;
	/* The time() of the last periodic refresh. */
	time_t second;
	/* The generation of next hops that the publisher keeps up to date. */
	const uint64_t *region_generation;
	/* The result of hashfib_live_generation(). */
	uint64_t generation;
	/* Added to each generation, so that an earlier table's are lower. */
	uint64_t first_generation;
	/* Called when `changes` has moved, and in each new second. */
	void (*refresh)(struct hashfib_reader *reader);
	/* Called by hashfib_reader_free(). */
	void (*close)(struct hashfib_reader *reader);
};

struct hashfib_reader {
	/* The function to which hashfib_lookup() jumps. */
	single_fn *lookup;
	/* The region that is read, and its counter when last checked. */
	const struct region_header *header;
	uint64_t counter;
	struct lookup_counts counts;
	/* The engine's lookup of one address there, or reader_lookup(). */
	single_fn *single;
	lookup_fn *bulk;
	lookup_fn *scalar;
	size_t address_size;
	/* A local reader has `fib`, and a live reader has `live`. */
	struct hashfib *fib;
	struct live_link *live;
	struct hashfib_reader *next;
	/* The region in use by a local reader.  The writer must keep it. */
	struct region *held;
	const struct family *family;
	const struct engine *engine;
	enum kernel kernel;
	bool in_use;
};

/* Prepares a reader to use the fastest kernel; see reader_use_engine(). */
void reader_init(struct hashfib_reader *reader, const struct family *family,
		 const struct engine *engine);

/* Picks the kernels of `engine`.  If that is NULL, no address has a route. */
void reader_use_engine(struct hashfib_reader *reader,
		       const struct engine *engine);

/* Looks one address up with any engine, in the region that is now in force. */
single_fn reader_lookup;

/* Adds to a count.  This needs no lock: only the reader's thread writes it. */
hot_inline void reader_count(uint64_t *counter, uint64_t more)
{
	shared_store(counter, *counter + more);
}

/*
 * Ends a single_fn that has found `value`: counts the lookup, and returns the
 * value.  If the region's counter has moved since the reader last saw it, the
 * region was updated or replaced, and the address is looked up again.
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
