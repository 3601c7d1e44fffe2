/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The two ways to run a candidate.  engine.c runs a whole engine on routes, as
 * a program that links the library would.
 */
#ifndef HASHFIB_CMD_COMPARE_ENGINE_H
#define HASHFIB_CMD_COMPARE_ENGINE_H

#include "tools/cmd/compare/candidate.h"
#include "tools/cmd/compare/result.h"
#include "tools/cmd/compare/workload.h"

/* Addresses that are spread evenly over the final routes. */
struct traffic {
	uint8_t *addresses;
	size_t count;
	/* The right answers for the first `checked` addresses. */
	uint32_t *expected;
	size_t checked;
};

void traffic_make(struct traffic *traffic, const struct workload *workload);
void traffic_release(struct traffic *traffic);

void engine_run(const struct candidate *candidate,
		const struct workload *workload, const struct traffic *traffic,
		uint64_t seed, struct result *result);

/*
 * keys.c and paper.c run a placement scheme alone, on the keys and in the
 * geometry of a paper.
 */

/* The lengths that the DM-hash paper keeps in its hash table. */
#define EXPAND_FIRST 19
#define EXPAND_LAST 24

struct paper_keys {
	/*
	 * The length to which prefixes are expanded.  With 0, each prefix is
	 * one key.
	 */
	unsigned int expand;
	/* The table's keys, then those of the updates. */
	uint64_t *keys;
	bool *deletes;
	size_t initial;
	size_t count;
	size_t capacity;
	/*
	 * The number of records after the last update, and the most at any
	 * time.
	 */
	size_t live;
	size_t peak;
};

void paper_keys_make(struct paper_keys *keys, const struct workload *workload,
		     unsigned int expand);
void paper_keys_release(struct paper_keys *keys);

/* Tells whether an engine is built on a placement scheme. */
bool paper_runs(const char *engine);

/* Like hashfib_param_at(), but for the engine's placement scheme alone. */
const struct hashfib_param_info *paper_param_at(const char *engine,
						size_t index);

void paper_run(const struct candidate *candidate, const struct paper_keys *keys,
	       uint64_t seed, struct result *result);

#endif
