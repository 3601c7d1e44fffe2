/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The list of engines. */
#include "hashed/hashed.h"
#include "place/ap_hash.h"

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
