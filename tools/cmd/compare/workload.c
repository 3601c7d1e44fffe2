/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

#include "tools/rib/paths.h"
#include "tools/common/random.h"
#include "tools/cmd/compare/workload.h"

struct reading {
	struct workload *loads;
	struct nexthops *words[FAMILIES];
	uint64_t next_hops;
	struct random random;
	bool updating;
};

static void append(struct workload *load, struct route_change change)
{
	load->changes = xgrow(load->changes, &load->capacity, load->count,
			      sizeof(change));
	load->changes[load->count++] = change;
}

static void take_change(void *arg, const struct change *change)
{
	struct reading *reading = arg;
	struct workload *load = &reading->loads[change->prefix->family];
	struct nexthops *words = reading->words[load->family];
	struct route_change made = { *change->prefix, false, TRIE_NONE };
	uint32_t old;

	if (change->nexthop && reading->next_hops)
		made.value = random_below(&reading->random, reading->next_hops);
	else if (change->nexthop)
		made.value = nexthops_hold(words, *change->nexthop);
	old = trie_set(load->final, change->prefix, made.value);
	made.was_present = old != TRIE_NONE;
	if (made.was_present && !reading->next_hops)
		nexthops_release(words, old);
	if (reading->updating) {
		append(load, made);
		load->additions += change_adds(&made);
	}
}

static void take_route(void *arg, const struct prefix *prefix, uint32_t value)
{
	append(arg, (struct route_change){ *prefix, false, value });
}

void workloads_read(struct workload loads[FAMILIES], const struct words *tables,
		    const struct words *updates, uint64_t next_hops)
{
	struct reading reading = { .loads = loads, .next_hops = next_hops };
	struct paths *paths = paths_new(take_change, &reading);

	for (enum family family = 0; family < FAMILIES; family++) {
		loads[family] = (struct workload){ .family = family,
						   .final = trie_new(family) };
		reading.words[family] = nexthops_new();
	}
	paths_read(paths, tables, INPUT_TABLES);
	for (enum family family = 0; family < FAMILIES; family++) {
		trie_walk(loads[family].final, take_route, &loads[family]);
		loads[family].routes = loads[family].count;
	}
	reading.updating = true;
	paths_read(paths, updates, INPUT_UPDATES);
	input_finish();
	paths_free(paths);
	for (enum family family = 0; family < FAMILIES; family++)
		nexthops_free(reading.words[family]);
}

void workload_release(struct workload *load)
{
	trie_free(load->final);
	free(load->changes);
}
