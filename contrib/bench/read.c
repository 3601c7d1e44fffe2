/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables' files, read as "hashfib replay --table" reads them. */
#include "bench.h"
#include "tools/paths.h"

static void take(void *arg, const struct change *change)
{
	const struct prefix *prefix = change->prefix;
	struct table *tables = arg;

	if (!change->nexthop)
		die("%s is withdrawn: give tables, not updates",
		    prefix_format(prefix).text);
	table_append(&tables[prefix->family], prefix->address, prefix->length);
}

void tables_read(struct table tables[FAMILIES], char **paths, size_t count)
{
	struct paths *best = paths_new(take, tables);
	struct words files = { 0 }, updates = { 0 };

	for (size_t i = 0; i < count; i++)
		words_add(&files, paths[i]);
	input_plan(&files, &updates);
	if (!files.count)
		die("the folder holds updates, but no table");
	if (updates.count)
		warning("left out the folder's updates, from %s on",
			updates.at[0]);
	paths_read(best, &files, INPUT_TABLES);
	input_finish();
	paths_free(best);
	words_free(&files);
	words_free(&updates);
}
