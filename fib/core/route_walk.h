/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Walks through a store's routes one by one, in no order.  The store must not
 * change meanwhile.
 *
 *	for (struct route_walk walk = { 0 }; route_next(store, &walk);)
 *		use(&walk.route);
 */
#ifndef HASHFIB_CORE_ROUTE_WALK_H
#define HASHFIB_CORE_ROUTE_WALK_H

#include "fib/core/store.h"

struct route_walk {
	struct store_walk cells;
	unsigned int entry;
	struct route route;
};

/* Puts the next route in walk->route.  Returns false at the end. */
static inline bool route_next(const struct store *store,
			      struct route_walk *walk)
{
	const struct cell *cell = walk->cells.cell;

	while (!cell || !cell_has_route(cell, walk->entry)) {
		cell = store_next(store, &walk->cells);
		if (!cell)
			return false;
		walk->entry = 0;
	}
	walk->route = cell_route(cell, walk->entry++);
	return true;
}

#endif
