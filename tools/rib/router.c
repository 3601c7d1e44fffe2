/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

#include "tools/input/input.h"
#include "tools/common/progress.h"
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
	for (enum family family = 0; family < FAMILIES; family++) {
		struct table *table = &router->tables[family];
		int error = hashfib_new(&table->fib,
					family == FAMILY_IPV4 ? HASHFIB_IPV4
							      : HASHFIB_IPV6,
					opts);

		if (error)
			die("cannot make the %s table: %s", family_name(family),
			    hashfib_strerror(error));
		table->nexthops = nexthops_new();
		if (verify)
			table->verify =
				verify_new(family, table->fib, table->nexthops,
					   &router->verified);
	}
	return router;
}

void router_free(struct router *router)
{
	for (enum family family = 0; family < FAMILIES; family++) {
		verify_free(router->tables[family].verify);
		nexthops_free(router->tables[family].nexthops);
		hashfib_free(router->tables[family].fib);
	}
	paths_free(router->paths);
	free(router);
}

uint64_t router_change(struct router *router, const struct change *change)
{
	const struct prefix *prefix = change->prefix;
	const struct span *nexthop = change->nexthop;
	struct table *table = &router->tables[prefix->family];
	uint32_t value = HASHFIB_NO_ROUTE;
	uint32_t old = HASHFIB_NO_ROUTE;
	bool timed = router->around_change && !router->loading;
	uint64_t start = timed ? clock_ns() : 0, ns;
	int result;

	if (nexthop) {
		value = nexthops_hold(table->nexthops, *nexthop);
		result = hashfib_insert(table->fib, prefix->address,
					prefix->length, value, &old);
	} else {
		result = hashfib_delete(table->fib, prefix->address,
					prefix->length, &old);
	}
	ns = timed ? clock_ns() - start : 0;
	if (result < 0)
		die("cannot %s %s: %s", nexthop ? "insert" : "withdraw",
		    prefix_format(prefix).text, hashfib_strerror(result));
	if (table->verify) {
		verify_follow(table->verify, prefix, value, old);
		if (!router->loading)
			verify_around(table->verify, prefix);
	}
	if (old != HASHFIB_NO_ROUTE)
		nexthops_release(table->nexthops, old);
	return ns;
}

void router_apply(struct router *router, const struct event *event)
{
	if (router->loading)
		router->routes++;
	else
		router->read[event->kind]++;
	paths_apply(router->paths, event);
}

static void apply(void *router, const struct event *event)
{
	router_apply(router, event);
}

void router_play(struct router *router, const struct words *paths)
{
	input_read(paths, router->loading ? INPUT_TABLES : INPUT_UPDATES, apply,
		   router);
}

void router_verify(struct router *router)
{
	for (enum family family = 0; family < FAMILIES; family++)
		if (router->tables[family].verify)
			verify_table(router->tables[family].verify);
}

void router_set_up(struct router *router, const struct words *paths)
{
	uint64_t start;

	if (!paths->count)
		return;
	router->loading = true;
	router_play(router, paths);
	router->loading = false;
	start = clock_ns();
	for (enum family family = 0; family < FAMILIES; family++) {
		struct hashfib *fib = router->tables[family].fib;
		int error;

		progress_show("setting up", hashfib_count(fib), "prefixes", -1);
		error = hashfib_resetup(fib);
		progress_clear();
		if (error)
			die("cannot set up the %s table: %s",
			    family_name(family), hashfib_strerror(error));
		hashfib_stats_clear(fib);
	}
	router->setup_ns = clock_ns() - start;
}
