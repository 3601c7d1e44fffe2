/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the input files into a list of route changes for each family. */
#include <stdlib.h>

#include "fib/base/random.h"
#include "tools/cmd/compare/workload.h"
#include "tools/common/memory.h"
#include "tools/rib/paths.h"

struct reading {
	struct workload *workloads;
	struct numbering *words[FAMILIES];
	uint64_t next_hops;
	uint64_t random;
	bool updating;
};

static void append(struct workload *workload, struct route_change change)
{
	workload->changes = xgrow(workload->changes, &workload->capacity,
				  workload->count, sizeof(change));
	workload->changes[workload->count++] = change;
}

static void take_change(void *arg, const struct change *change)
{
	struct reading *reading = arg;
	struct workload *workload =
		&reading->workloads[family_index(change->prefix->family)];
	struct numbering *words =
		reading->words[family_index(workload->family)];
	struct route_change made = { *change->prefix, false, TRIE_NONE };
	uint32_t old;

	if (change->nexthop && reading->next_hops)
		made.value = random_below(&reading->random, reading->next_hops);
	else if (change->nexthop)
		made.value = numbering_hold(words, change->nexthop->at,
					    change->nexthop->size);
	old = trie_set(workload->final, change->prefix, made.value);
	made.was_present = old != TRIE_NONE;
	if (made.was_present && !reading->next_hops)
		numbering_release(words, old);
	if (reading->updating) {
		append(workload, made);
		workload->additions += change_adds(&made);
	}
}

static void take_route(void *arg, const struct ip_prefix *prefix,
		       uint32_t value)
{
	append(arg, (struct route_change){ *prefix, false, value });
}

void workloads_read(struct workload workloads[FAMILIES],
		    const struct words *tables, const struct words *updates,
		    uint64_t next_hops)
{
	struct reading reading = { .workloads = workloads,
				   .next_hops = next_hops };
	struct paths *paths = paths_new(take_change, &reading);

	for_each_family(family) {
		workloads[family_index(family)] =
			(struct workload){ .family = family,
					   .final = trie_new() };
		reading.words[family_index(family)] = xnumbering_new();
	}
	paths_read(paths, tables, INPUT_TABLES);
	for_each_family(family) {
		struct workload *workload = &workloads[family_index(family)];

		trie_walk(workload->final, take_route, workload);
		workload->routes = workload->count;
	}
	reading.updating = true;
	paths_read(paths, updates, INPUT_UPDATES);
	input_finish();
	paths_free(paths);
	for_each_family(family)
		xnumbering_free(reading.words[family_index(family)]);
}

void workload_release(struct workload *workload)
{
	trie_free(workload->final);
	free(workload->changes);
}
