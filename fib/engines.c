/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The list of engines. */
#include "blooming/blooming.h"
#include "hashed/hashed.h"
#include "piht/piht.h"
#include "place/ap_hash.h"
#include "place/d_left.h"
#include "place/dm_hash.h"
#include "progressive/progressive.h"

static const struct engine engines[] = {
	{ { "ap-hash-e",
	    "AP-Hash that also moves another group out of the way" },
	  ap_hash_params,
	  AP_PARAM_COUNT,
	  &hashed_ops,
	  &ap_hash_e_scheme },
	{ { "ap-hash",
	    "approximately-perfect hashing: a hash function for each group" },
	  ap_hash_params,
	  AP_PARAM_COUNT,
	  &hashed_ops,
	  &ap_hash_scheme },
	{ { "dm-hash",
	    "deterministic multi-hashing: a small index, combined by XOR" },
	  dm_hash_params,
	  DM_PARAM_COUNT,
	  &hashed_ops,
	  &dm_hash_scheme },
	{ { "d-left",
	    "a baseline: the emptiest of several buckets, all fetched" },
	  d_left_params,
	  D_LEFT_PARAM_COUNT,
	  &hashed_ops,
	  &d_left_scheme },
	{ { "single-hash", "a baseline: one hash function, and large buckets" },
	  single_hash_params,
	  PARAM_SCHEME,
	  &hashed_ops,
	  &single_hash_scheme },
	{ { "progressive",
	    "progressive hashing: longer prefixes have more hash functions" },
	  rows_params,
	  ROWS_PARAM_COUNT,
	  &progressive_ops,
	  NULL },
	{ { "piht", "a tree of Bloom filters that finds a key's address" },
	  piht_params,
	  PIHT_PARAM_COUNT,
	  &piht_ops,
	  NULL },
	{ { "blooming-tree", "a minimal perfect hash for each prefix length" },
	  blooming_params,
	  BLOOMING_PARAM_COUNT,
	  &blooming_ops,
	  NULL },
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
