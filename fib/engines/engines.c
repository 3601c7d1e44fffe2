/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The list of engines.  To add one:
 *
 * 1. Make a folder here with the engine's sources and a subdir.am.  piht/ is an
 *    example to copy.
 * 2. Define a struct engine (fib/core/engine.h) in that folder.
 * 3. Add its row to the list below, and include its subdir.am from
 *    fib/engines/subdir.am.
 *
 * The command, the module and the conformance suite then offer and test it.
 * With a row in trials[] of tests/unit/support.c, the suite also checks that
 * its updates take every step; without one, that check is reported as skipped.
 */
#include "fib/core/engine.h"

/* In the order in which users see them.  The first is the default. */
#define ENGINES(ROW)                                                           \
	ROW(ap_hash_e_engine)                                                  \
	ROW(ap_hash_engine)                                                    \
	ROW(dm_hash_engine)                                                    \
	ROW(d_left_engine)                                                     \
	ROW(single_hash_engine)                                                \
	ROW(progressive_engine)                                                \
	ROW(piht_engine)                                                       \
	ROW(blooming_engine)

#define DECLARE(name) extern const struct engine name;
ENGINES(DECLARE)

#define ADDRESS_OF(name) &(name),
static const struct engine *const engines[] = { ENGINES(ADDRESS_OF) };

const struct engine *engine_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(engines); i++)
		if (!name || !strcmp(name, engines[i]->info.name))
			return engines[i];
	return NULL;
}

const struct hashfib_engine_info *hashfib_engine_at(size_t index)
{
	return index < ARRAY_SIZE(engines) ? &engines[index]->info : NULL;
}

const struct hashfib_param_info *hashfib_param_at(const char *engine,
						  size_t index)
{
	const struct engine *found = engine_find(engine);

	if (!found || index >= found->param_count)
		return NULL;
	return &found->params[index];
}
