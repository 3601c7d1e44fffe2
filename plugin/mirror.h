/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The mirrors of zebra's routing tables.  A mirror is known by namespace and
 * table id, and holds a hashfib table for each family.
 *
 * Any thread may call these functions.  Each takes the one lock for itself and
 * hands out only copies, so nobody can hold the lock while writing to a vty.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_H
#define HASHFIB_PLUGIN_MIRROR_H

#include "hops.h"

#include "hashfib.h"

enum mirror_family {
	MIRROR_IPV4,
	MIRROR_IPV6,
	MIRROR_FAMILIES,
};

struct mirror_id {
	ns_id_t namespace;
	uint32_t table;
	/* The VRF of the latest route; no part of the identity. */
	vrf_id_t vrf;
};

/* What the module knows about a table, beside the library's figures. */
struct mirror_status {
	/* The error that put the table out of sync, or 0. */
	int error;
	uint64_t hop_sets;
	uint64_t source_specific;
};

struct mirror_snapshot {
	struct mirror_status status;
	struct hashfib_report *report;
};

struct mirror_answer {
	struct mirror_status status;
	bool found;
	struct prefix prefix;
	uint32_t value;
	struct hops hops;
	struct hashfib_report *way;
};

/*
 * The only way in: makes `hops` the next hops of a route, or removes the route
 * if `hops` is NULL.  It may be repeated.  `source` is NULL for a plain route.
 * A failure marks the table out of sync, and it then takes no more updates.
 */
void mirror_set_route(const struct mirror_id *id, const struct prefix *prefix,
		      const struct prefix *source, const struct hops *hops);

/* Makes a mirror that lasts even while it has no routes.  0 or an error. */
int mirror_pin(const struct mirror_id *id);

/* Every mirror, in order, in an array to free(); NULL without memory. */
struct mirror_id *mirror_list(size_t *count);

/*
 * These return 0, with a report for the caller to free, or an error.  A table
 * that has no mirror reads as an empty one.
 */
int mirror_snapshot(const struct mirror_id *id, enum mirror_family family,
		    struct mirror_snapshot *snapshot);
int mirror_lookup(const struct mirror_id *id, const struct prefix *address,
		  struct mirror_answer *answer);

void mirror_clear_statistics(void);
void mirror_free_all(void);

#endif
