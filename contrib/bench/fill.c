/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts the benchmark's routes into a table of the library's. */
#include "bench.h"

int route_apply(struct hashfib *fib, const struct route *route)
{
	if (route->value == HASHFIB_NO_ROUTE)
		return hashfib_delete(fib, route->prefix.address,
				      route->prefix.length, NULL);
	return hashfib_insert(fib, route->prefix.address, route->prefix.length,
			      route->value, NULL);
}

void settle_table(struct hashfib *fib)
{
	int result;

	do
		result = hashfib_resetup_step(fib);
	while (result > 0);
	must(result, "hashfib_resetup_step");
}

uint64_t fill_table(struct hashfib *fib, const struct table *table)
{
	uint64_t before = cpu_ns();
	uint64_t slowest = 0;

	for (size_t i = 0; i < table->count; i++) {
		uint64_t now;

		must(route_apply(fib, &table->routes[i]), "hashfib_insert");
		now = cpu_ns();
		if (now - before > slowest)
			slowest = now - before;
		before = now;
	}
	settle_table(fib);
	return slowest;
}
