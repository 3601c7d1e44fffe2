/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A table's place in shared memory.  All of this runs under the mirrors' lock,
 * on either thread; share.h is the main thread's side.
 *
 * A table is published from its first route until it is emptied.  A VRF's own
 * tables are published for as long as the VRF is active: only the main thread
 * knows its name, so a table that came and went would be nameless at times.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_PUBLISH_H
#define HASHFIB_PLUGIN_EXPORT_PUBLISH_H

#include "plugin/mirror/mirror.h"

#include "fib/shm/writer/publisher.h"

#define PUBLISH_TEXT_SIZE 512

struct table;

/* Zeroed while the table is not shared. */
struct published {
	struct publication *publication;
	/* Whether it is the own table of an active VRF, and of which. */
	bool held;
	vrf_id_t owner;
	/* Whether readers are to take it for complete; see fill.h. */
	bool filled;
	/* Whether the log's last word is that it is not published. */
	bool logged;
	/* For fill.c: the prefixes when it last grew, and when that was. */
	uint64_t mark;
	int64_t grew_ms;
};

/* NULL unless tables are being shared.  Only the main thread changes it. */
extern struct publisher *publisher;

/* Whether tables that come from now on are filled from the start. */
void publish_set_filled(bool filled);

/* `vrf` may be NULL. */
struct publication_id publish_name(const struct mirror_id *id,
				   enum mirror_family family, const char *vrf);

/*
 * These return 0 or an error, and do nothing for a table that had routes before
 * sharing began.  The second is for a new set, before any route has it.
 */
int publish_table(struct table *table, enum mirror_family family,
		  const struct publication_id *name);
int publish_hops(struct table *table, const struct route_key *key,
		 uint32_t value, const struct hops *hops);

/*
 * For a table that failed before it was published.  Its readers would take its
 * absence to mean that it has no routes.
 */
void publish_failure(struct table *table, const struct publication_id *name);

/* Tells readers of a change in `error` or `filled`. */
void publish_state(const struct table *table);

#endif
