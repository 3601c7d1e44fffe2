/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a placement scheme alone, on the keys and in the geometry of a paper. */
#ifndef HASHFIB_CMD_COMPARE_PAPER_H
#define HASHFIB_CMD_COMPARE_PAPER_H

#include "tools/cmd/compare/candidate.h"
#include "tools/cmd/compare/result.h"
#include "tools/cmd/compare/workload.h"

/* The lengths that the DM-hash paper keeps in its hash table. */
#define EXPAND_FIRST 19
#define EXPAND_LAST 24

struct paper_keys {
	unsigned int expand; /* the length expanded to; 0: prefix and length */
	/* The table's keys, then those of the updates. */
	uint64_t *keys;
	bool *deletes;
	size_t initial;
	size_t count;
	size_t capacity;
	size_t live; /* the records after the last update */
	size_t peak;
};

void paper_keys_make(struct paper_keys *keys, const struct workload *workload,
		     unsigned int expand);
void paper_keys_release(struct paper_keys *keys);

/* Whether an engine is built on a placement scheme. */
bool paper_runs(const char *engine);

/* As hashfib_param_at(), for the engine's scheme alone. */
const struct hashfib_param_info *paper_param_at(const char *engine,
						size_t index);

void paper_run(const struct candidate *candidate, const struct paper_keys *keys,
	       uint64_t seed, struct result *result);

#endif
