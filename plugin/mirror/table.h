/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One family of a mirror: a hashfib table and its next-hop sets.  A zeroed one
 * is empty.  For mirror.c, which holds its lock and says what each of these is
 * for, and for those that it calls back.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_TABLE_H
#define HASHFIB_PLUGIN_MIRROR_TABLE_H

#include "plugin/mirror/hopsets.h"
#include "plugin/export/publish.h"

/* How far the manual re-setup after a rebuild has come. */
enum manual_resetup {
	MANUAL_NONE,
	MANUAL_DUE,
	MANUAL_BEGUN,
};

struct table {
	/* Made with the first route; without a cap, with the first look too. */
	struct hashfib *fib;
	struct hopsets sets;
	int error;
	/* It has held the FIB's routes throughout a rebuild. */
	bool kept;
	enum manual_resetup manual;
	uint64_t source_specific;
	uint64_t corrections;
	struct published shared;
};

void table_empty(struct table *table);

/* These return 0 or an error.  The last two need an open table. */
int table_open(struct table *table, enum mirror_family family);
int table_set(struct table *table, const struct route_key *key,
	      const struct hops *hops);
int table_look_up(struct table *table, const struct prefix *address,
		  struct mirror_answer *answer);

/* A NULL table reads as an empty one. */
enum mirror_verdict table_compare(const struct table *table,
				  const struct prefix *prefix,
				  const struct hops *hops);
void table_read(const struct table *table, const struct prefix *prefix,
		struct hops *hops);

/* Adds to `batch`. */
uint64_t table_scan(const struct table *table, enum mirror_family family,
		    uint64_t cursor, struct prefix_batch *batch);

#endif
