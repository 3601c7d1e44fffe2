/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The mirrors of zebra's routing tables.  A mirror is known by namespace and
 * table id, and holds a hashfib table for each family.
 *
 * Any thread may call these functions.  Each takes the one lock for itself and
 * hands out copies or makes a callback, so that nobody holds the lock while
 * writing to a vty.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_MIRROR_H
#define HASHFIB_PLUGIN_MIRROR_MIRROR_H

#include "plugin/mirror/hops.h"

#include "fib/hashfib.h"
#include "plugin/common/settings.h"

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

/* The prefix is IPv4 or IPv6, with no bit set beyond its length. */
struct route_key {
	struct mirror_id id;
	struct prefix prefix;
};

static inline int mirror_id_compare(const struct mirror_id *left,
				    const struct mirror_id *right)
{
	if (left->namespace != right->namespace)
		return numcmp(left->namespace, right->namespace);
	return numcmp(left->table, right->table);
}

static inline enum mirror_family mirror_family_of(const struct prefix *prefix)
{
	return prefix->family == AF_INET ? MIRROR_IPV4 : MIRROR_IPV6;
}

static inline enum hashfib_family
mirror_library_family(enum mirror_family family)
{
	return family == MIRROR_IPV4 ? HASHFIB_IPV4 : HASHFIB_IPV6;
}

/* A batch is filled to its goal; the rest is for the last chain of a scan. */
#define BATCH_GOAL 64
#define BATCH_ROOM 256

struct prefix_batch {
	size_t count;
	struct prefix prefixes[BATCH_ROOM];
};

enum mirror_verdict {
	MIRROR_SAME,
	MIRROR_MISSING,
	MIRROR_EXTRA,
	MIRROR_OTHER_HOPS,
};

/* What the module knows about a table, beside the library's figures. */
struct mirror_status {
	/* Why the table is out of sync, or NULL. */
	const char *fault;
	/* Whether that will pass by itself. */
	bool rebuilding;
	uint64_t hop_sets;
	uint64_t source_specific;
	uint64_t corrections;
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
 * Routes are taken only while the mirrors are open.  The `pinned` one lasts
 * even without routes.  0 or an error.  Closing frees every mirror.
 */
int mirror_open(const struct mirror_id *pinned);
void mirror_close(void);

/*
 * Makes `hops` the next hops of a route; with none, removes the route.  It may
 * be repeated.  A failure marks the table out of sync, and it then takes no
 * more updates.
 */
void mirror_set_route(const struct route_key *key, const struct hops *hops);

/* The same if the route differs, which counts as a correction. */
void mirror_correct(const struct route_key *key, const struct hops *hops);

/* Counts the update of a source-specific route, which no table holds. */
void mirror_skip_route(const struct route_key *key);

/* How the mirror's route differs from `hops`.  `out_of_sync` may be NULL. */
enum mirror_verdict mirror_compare(const struct route_key *key,
				   const struct hops *hops, bool *out_of_sync);

/* The next hops of exactly this prefix; none if it is absent. */
void mirror_read(const struct route_key *key, struct hops *hops);

/* Some of a table's prefixes; the cursor is that of hashfib_scan(). */
uint64_t mirror_scan(const struct mirror_id *id, enum mirror_family family,
		     uint64_t cursor, struct prefix_batch *batch);

/* Forgets a table that zebra no longer has, even if it is out of sync. */
void mirror_drop(const struct mirror_id *id, enum mirror_family family);

/*
 * Puts `wanted` in force.  Empties the tables that are out of sync, or all if
 * `afresh` or if they are past the new cap.  These count as being rebuilt until
 * mirror_end_rebuild(), which starts a manual re-setup of every table.  Main
 * thread only.
 */
void mirror_begin_rebuild(const struct settings *wanted, bool afresh);
void mirror_end_rebuild(void);

/* One family of a mirror; table.h has the rest. */
struct mirror_place {
	const struct mirror_id *id;
	enum mirror_family family;
	struct table *table;
};

/* Runs under the lock, so it must neither call these functions nor log. */
typedef void mirror_visit_fn(void *arg, const struct mirror_place *place);

void mirror_each_table(mirror_visit_fn *visit, void *arg);
void mirror_with_table(const struct mirror_id *id, enum mirror_family family,
		       mirror_visit_fn *visit, void *arg);
void mirror_with_lock(void (*call)(void *arg), void *arg);

/* Makes the mirror of a VRF's own table last without routes; see publish.h. */
void mirror_hold(const struct mirror_id *id);

/* The tables that an update has put out of sync. */
size_t mirror_count_failed(void);

/* Whether a call would have to wait just now. */
bool mirror_is_busy(void);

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

#endif
