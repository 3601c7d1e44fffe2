/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The list of engines. */
#include "fib/engines/blooming/blooming.h"
#include "fib/engines/hashed/hashed.h"
#include "fib/engines/piht/piht.h"
#include "fib/engines/placement/schemes.h"
#include "fib/engines/placement/d_left.h"
#include "fib/engines/placement/dm_hash.h"
#include "fib/engines/progressive/progressive.h"
#include "fib/engines/records/records.h"

#define AP_HASH_E_INFO                                                         \
	{                                                                      \
		"ap-hash-e",                                                   \
			"AP-Hash that also moves another group out of the way" \
	}

/* The default engine in the paper's geometry, with one key to a slot. */
static const struct engine ap_hash_e_nodes = {
	.info = AP_HASH_E_INFO,
	.params = ap_hash_params,
	.param_count = AP_PARAM_COUNT,
	.ops = &hashed_ops,
	.scheme = &ap_hash_e_scheme,
};

static const struct engine engines[] = {
	{ .info = AP_HASH_E_INFO,
	  .params = ap_hash_params,
	  .param_count = AP_PARAM_COUNT,
	  .ops = &records_ops,
	  .scheme = &ap_hash_e_scheme,
	  .variant_params = 1U << PARAM_BUCKET_SIZE | 1U << PARAM_HIT_SIZE |
			    1U << PARAM_HIT_BITS,
	  .variant = &ap_hash_e_nodes },
	{ .info = { "ap-hash",
		    "approximately-perfect hashing: a hash function for each group" },
	  .params = ap_hash_params,
	  .param_count = AP_PARAM_COUNT,
	  .ops = &hashed_ops,
	  .scheme = &ap_hash_scheme },
	{ .info = { "dm-hash",
		    "deterministic multi-hashing: a small index, combined by XOR" },
	  .params = dm_hash_params,
	  .param_count = DM_PARAM_COUNT,
	  .ops = &hashed_ops,
	  .scheme = &dm_hash_scheme },
	{ .info = { "d-left",
		    "a baseline: the emptiest of several buckets, all fetched" },
	  .params = d_left_params,
	  .param_count = D_LEFT_PARAM_COUNT,
	  .ops = &hashed_ops,
	  .scheme = &d_left_scheme },
	{ .info = { "single-hash",
		    "a baseline: one hash function, and large buckets" },
	  .params = single_hash_params,
	  .param_count = PARAM_SCHEME,
	  .ops = &hashed_ops,
	  .scheme = &single_hash_scheme },
	{ .info = { "progressive",
		    "progressive hashing: longer prefixes have more hash functions" },
	  .params = rows_params,
	  .param_count = ROWS_PARAM_COUNT,
	  .ops = &progressive_ops },
	{ .info = { "piht",
		    "a tree of Bloom filters that finds a key's address" },
	  .params = piht_params,
	  .param_count = PIHT_PARAM_COUNT,
	  .ops = &piht_ops },
	{ .info = { "blooming-tree",
		    "a minimal perfect hash for each prefix length" },
	  .params = blooming_params,
	  .param_count = BLOOMING_PARAM_COUNT,
	  .ops = &blooming_ops },
};

const struct engine *engine_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(engines); i++)
		if (!name || !strcmp(name, engines[i].info.name))
			return &engines[i];
	return NULL;
}

const struct hashfib_engine_info *hashfib_engine_at(size_t index)
{
	return index < ARRAY_SIZE(engines) ? &engines[index].info : NULL;
}

const struct hashfib_param_info *hashfib_param_at(const char *engine,
						  size_t index)
{
	const struct engine *found = engine_find(engine);

	if (!found || index >= found->param_count)
		return NULL;
	return &found->params[index];
}
