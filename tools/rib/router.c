/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Applies the changes of best path to an IPv4 and an IPv6 table. */
#include <stdlib.h>

#include "fib/base/clock.h"
#include "tools/common/memory.h"
#include "tools/rib/router.h"

static void take_change(void *arg, const struct change *change)
{
	struct router *router = arg;

	if (router->around_change && !router->loading)
		router->around_change(router->around_arg, change);
	else
		router_change(router, change);
}

struct router *router_new(const struct hashfib_opts *opts, bool verify)
{
	struct router *router = xalloc(sizeof(*router));

	router->paths = paths_new(take_change, router);
	for_each_family(family) {
		struct table *table = &router->tables[family_index(family)];
		int error = hashfib_new(&table->fib, family, opts);

		if (error)
			die("cannot make the %s table: %s", family_name(family),
			    hashfib_strerror(error));
		table->nexthops = xnumbering_new();
		if (verify)
			table->verify =
				verify_new(family, table->fib, table->nexthops,
					   &router->verified);
	}
	return router;
}

void router_free(struct router *router)
{
	for_each_family(family) {
		verify_free(router->tables[family_index(family)].verify);
		xnumbering_free(router->tables[family_index(family)].nexthops);
		hashfib_free(router->tables[family_index(family)].fib);
	}
	paths_free(router->paths);
	free(router);
}

uint64_t router_change(struct router *router, const struct change *change)
{
	const struct ip_prefix *prefix = change->prefix;
	const struct span *nexthop = change->nexthop;
	struct table *table = &router->tables[family_index(prefix->family)];
	uint32_t value = HASHFIB_NO_ROUTE;
	uint32_t old = HASHFIB_NO_ROUTE;
	bool timed = router->around_change && !router->loading;
	uint64_t start = timed ? monotonic_ns() : 0, ns;
	int result;

	if (nexthop) {
		value = numbering_hold(table->nexthops, nexthop->at,
				       nexthop->size);
		result = hashfib_insert(table->fib, prefix->address,
					prefix->length, value, &old);
	} else {
		result = hashfib_delete(table->fib, prefix->address,
					prefix->length, &old);
	}
	ns = timed ? monotonic_ns() - start : 0;
	if (result < 0)
		die("cannot %s %s: %s", nexthop ? "insert" : "withdraw",
		    prefix_format(prefix).text, hashfib_strerror(result));
	if (table->verify) {
		verify_follow(table->verify, prefix, value, old);
		if (!router->loading)
			verify_around(table->verify, prefix);
	}
	if (old != HASHFIB_NO_ROUTE)
		numbering_release(table->nexthops, old);
	return ns;
}

static void apply(void *arg, const struct event *event)
{
	struct router *router = arg;

	if (router->loading)
		router->routes++;
	else
		router->read[event->kind]++;
	paths_apply(router->paths, event);
}

void router_play(struct router *router, const struct words *paths)
{
	input_read(paths, router->loading ? INPUT_TABLES : INPUT_UPDATES, apply,
		   router);
}

void router_verify(struct router *router)
{
	for_each_family(family)
		if (router->tables[family_index(family)].verify)
			verify_table(
				router->tables[family_index(family)].verify);
}

void router_set_up(struct router *router, const struct words *paths)
{
	uint64_t start;

	if (!paths->count)
		return;
	router->loading = true;
	router_play(router, paths);
	router->loading = false;
	start = monotonic_ns();
	for_each_family(family) {
		struct hashfib *fib = router->tables[family_index(family)].fib;
		int error;

		progress_show("setting up", hashfib_count(fib), "prefixes", -1);
		error = hashfib_resetup(fib);
		status_line_clear();
		if (error)
			die("cannot set up the %s table: %s",
			    family_name(family), hashfib_strerror(error));
		hashfib_stats_clear(fib);
	}
	router->setup_ns = monotonic_ns() - start;
}
