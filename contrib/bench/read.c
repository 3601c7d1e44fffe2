/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the files of routes, as `hashfib replay --table` reads them. */
#include "bench.h"
#include "tools/common/numbering.h"
#include "tools/rib/paths.h"

/* 2^32 over the golden ratio, which spreads neighbouring numbers evenly. */
#define ORIGIN_MULTIPLIER UINT32_C(0x9E3779B1)

struct reading {
	struct table *tables;
	/* With neither of these, the values are left to be drawn. */
	struct numbering *nexthops;
	bool by_origin;
};

/* The prefixes of one origin AS share a next hop, as most do in a router. */
static uint32_t value_by_origin(const struct change *change)
{
	uint64_t origin;
	uint32_t hash;

	if (!span_number(*change->nexthop, UINT32_MAX, &origin))
		die("--origins: %s is not followed by an AS number",
		    prefix_format(change->prefix).text);
	hash = (uint32_t)origin * ORIGIN_MULTIPLIER;
	return hash / (UINT32_MAX / ORIGIN_VALUES + 1);
}

static struct route *append(struct reading *reading,
			    const struct ip_prefix *prefix)
{
	return table_append(&reading->tables[family_index(prefix->family)],
			    prefix->address, prefix->length);
}

static void take_route(void *arg, const struct change *change)
{
	struct reading *reading = arg;
	struct route *route;

	if (!change->nexthop)
		die("%s is withdrawn: give tables, not updates",
		    prefix_format(change->prefix).text);
	route = append(reading, change->prefix);
	if (reading->by_origin)
		route->value = value_by_origin(change);
	else if (reading->nexthops)
		route->value =
			numbering_hold(reading->nexthops, change->nexthop->at,
				       change->nexthop->size);
}

static void take_update(void *arg, const struct change *change)
{
	append(arg, change->prefix)->value =
		change->nexthop ? 0 : HASHFIB_NO_ROUTE;
}

static void read_files(struct reading *reading, const struct words *files,
		       enum input_role role)
{
	struct paths *best = paths_new(
		role == INPUT_TABLES ? take_route : take_update, reading);

	paths_read(best, files, role);
	paths_free(best);
}

void tables_read(struct table tables[FAMILIES], char **paths, size_t count)
{
	struct reading reading = { .tables = tables };
	struct words files = { 0 }, updates = { 0 };

	for (size_t i = 0; i < count; i++)
		words_add(&files, paths[i]);
	input_plan(&files, &updates);
	if (!files.count)
		die("the folder holds updates, but no table");
	if (updates.count)
		warning("left out the folder's updates, from %s on",
			updates.at[0]);
	read_files(&reading, &files, INPUT_TABLES);
	input_finish();
	words_free(&files);
	words_free(&updates);
}

void tables_read_origins(struct table tables[FAMILIES],
			 const struct words *paths)
{
	struct reading reading = { tables, .by_origin = true };

	input_check(paths);
	read_files(&reading, paths, INPUT_TABLES);
	for_each_family(family) {
		tables[family_index(family)].values = ORIGIN_VALUES;
		tables[family_index(family)].value_kind = "origin";
	}
}

void tables_read_next_hops(struct table tables[FAMILIES],
			   const struct words *paths)
{
	struct reading reading = { tables, .nexthops = xnumbering_new() };

	input_check(paths);
	read_files(&reading, paths, INPUT_TABLES);
	for_each_family(family) {
		tables[family_index(family)].values = reading.nexthops->count;
		tables[family_index(family)].value_kind = "real";
	}
	xnumbering_free(reading.nexthops);
}

void tables_read_updates(struct table tables[FAMILIES],
			 const struct words *paths)
{
	struct reading reading = { .tables = tables };

	input_check(paths);
	read_files(&reading, paths, INPUT_UPDATES);
}
