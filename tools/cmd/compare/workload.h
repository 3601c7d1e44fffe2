/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The input files are read only once, into a workload for each family, so that
 * every engine gets the same changes.
 */
#ifndef HASHFIB_CMD_COMPARE_WORKLOAD_H
#define HASHFIB_CMD_COMPARE_WORKLOAD_H

#include "tools/common/numbering.h"
#include "tools/common/options.h"
#include "tools/common/trie.h"

struct route_change {
	struct ip_prefix prefix;
	bool was_present;
	/* The value TRIE_NONE makes this a withdrawal. */
	uint32_t value;
};

struct workload {
	enum hashfib_family family;
	/* The table's routes, then the updates. */
	struct route_change *changes;
	size_t routes;
	size_t count;
	size_t capacity;
	size_t additions;   /* the updates that add a prefix */
	struct trie *final; /* the routes after the last update */
};

/*
 * Reads the files.  If `next_hops` is not 0, each announcement gets one of that
 * many next hops at random.
 */
void workloads_read(struct workload workloads[FAMILIES],
		    const struct words *tables, const struct words *updates,
		    uint64_t next_hops);
void workload_release(struct workload *workload);

static inline bool change_adds(const struct route_change *change)
{
	return !change->was_present && change->value != TRIE_NONE;
}

static inline bool change_removes(const struct route_change *change)
{
	return change->was_present && change->value == TRIE_NONE;
}

#endif
