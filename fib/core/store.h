/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The route store: the routes as given, from which every setup starts.
 *
 * The routes of one key (family.h) form a cell.  A route's place in its cell is
 * its number in a binary heap: a 1, then the bits that follow the key.  Places
 * are sorted, so a shorter prefix comes before any that it covers.  A cell at
 * the gate also holds marks, which count the routes at longer levels beneath.
 *
 * store_set() never frees, so the call that undoes it cannot fail;
 * store_trim() gives the spare room back afterwards.
 */
#ifndef HASHFIB_CORE_STORE_H
#define HASHFIB_CORE_STORE_H

#include <string.h>

#include "fib/core/family.h"
#include "fib/hashfib.h"
#include "fib/base/alloc.h"

/* Places from here on are marks. */
#define FIRST_LONG_COUNT (2U << MAX_STRIDE)

struct cell_entry {
	uint32_t place;
	uint32_t value;
};

struct cell {
	struct cell *next;
	struct address key;
	uint32_t hash;
	uint16_t count;
	uint8_t room_log; /* it has room for 2^room_log entries */
	uint8_t level;
	struct cell_entry entries[];
};

struct store {
	const struct family *family;
	struct memory *memory;
	uint64_t seed;
	size_t routes;
	size_t cells;
	/* Linear hashing: the table grows and shrinks by a chain at a time. */
	struct cell **chains;
	size_t chain_count;
	size_t chain_room;
	/* While set, cells keep their chains, so that a walk can be resumed. */
	bool steady;
};

struct route {
	struct address prefix;
	unsigned int length;
	uint32_t value; /* HASHFIB_NO_ROUTE: there is none */
};

int store_init(struct store *store, const struct family *family,
	       struct memory *memory, uint64_t seed);
void store_destroy(struct store *store);

/* Begin to fetch the start of a cell's chain and, some time later, the cell. */
void store_expect_chain(const struct store *store, struct address address,
			unsigned int level);
void store_expect_cell(const struct store *store, struct address address,
		       unsigned int level);
/* Adds, changes or removes a route.  Only adding can fail. */
int store_set(struct store *store, const struct route *route, uint32_t *old);
void store_trim(struct store *store, const struct route *route);

/* The cell at `level` that `address` falls in, or NULL if it holds nothing. */
const struct cell *store_cell(const struct store *store, struct address address,
			      unsigned int level);
uint32_t store_get(const struct store *store, struct address prefix,
		   unsigned int length);
/* The longest route over `address` that has at most `limit` bits. */
struct route store_match(const struct store *store, struct address address,
			 unsigned int limit);
uint64_t store_scan(const struct store *store, uint64_t cursor,
		    hashfib_visit_fn *visit, void *arg);

/* Goes through the cells that hold something. */
struct store_walk {
	size_t chain;
	const struct cell *cell;
};

const struct cell *store_next(const struct store *store,
			      struct store_walk *walk);

/* Whether the walk can stop here while a steady store changes; if so, does. */
static inline bool store_pause(struct store_walk *walk)
{
	if (walk->cell && walk->cell->next)
		return false;
	walk->cell = NULL;
	return true;
}

/* The bits by which the prefix at a place is longer than its key. */
static inline unsigned int place_depth(uint32_t place)
{
	return floor_log2(place);
}

struct route cell_route(const struct cell *cell,
			const struct cell_entry *entry);

#endif
