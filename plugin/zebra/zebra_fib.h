/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * zebra's own FIB, which is what the mirrors must equal.  Main thread only, and
 * nothing here keeps a pointer into the RIB from one call to the next.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_ZEBRA_FIB_H
#define HASHFIB_PLUGIN_ZEBRA_ZEBRA_FIB_H

#include "plugin/mirror/table.h"

struct zebra_route {
	/* The dataplane has yet to say how its latest operation went. */
	bool queued;
	/* zebra has yet to decide on it, and may then drop it unannounced. */
	bool undecided;
	vrf_id_t vrf;
	/* None if the prefix is not in the FIB. */
	struct hops hops;
};

void zebra_fib_read(const struct route_key *key, struct zebra_route *route);

/* The key of a node of the RIB; false for one that no mirror holds. */
bool zebra_fib_key(struct route_node *node, struct route_key *key);

/* Whether the RIB has this table; whether it has an entry for this prefix. */
bool zebra_fib_has_table(const struct mirror_id *id,
			 enum hashfib_family family);
bool zebra_fib_knows(const struct route_key *key);

/* Writes the tables' ids, one for each family, unless NULL; counts them. */
size_t zebra_fib_tables(struct mirror_id *ids);

/* It must leave the RIB as it is. */
typedef void zebra_fib_visit_fn(void *arg, const struct route_key *key,
				const struct zebra_route *route);

/*
 * Visits some of the RIB's prefixes that follow that of `key`, or the first
 * ones if that is zeroed, and leaves the last in `key`.  False at the end.
 */
bool zebra_fib_next(struct route_key *key, enum hashfib_family family,
		    zebra_fib_visit_fn *visit, void *arg);

/* A number that changes with any link's state, or a daemon's group's. */
uint32_t zebra_fib_fingerprint(void);

/* The changes that wait in zebra's queues for the RIB. */
size_t zebra_fib_backlog(void);

/* Whether zebra has routes queued, for the RIB or for the dataplane. */
bool zebra_fib_is_busy(void);

#endif
