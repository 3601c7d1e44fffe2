/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The right answers, where DPDK is not there to give them.  With the prefixes
 * sorted, an address's longest match is the last one that starts at or before
 * it, or one that covers that.  The command's trie, with its node for every
 * bit, would take gigabytes for a million scattered /128s.
 */
#include <stdlib.h>
#include <string.h>

#include "bench.h"

#define NONE UINT32_MAX

enum {
	SAMPLED_PREFIXES = 1 << 18,
	BATCH_PREFIXES = MAX_BATCH / PROBES,
};

/* From `index` upwards, the first prefix that covers the address. */
static uint32_t covering(const struct reference *reference, uint32_t index,
			 const uint8_t *address)
{
	while (index != NONE &&
	       !route_covers(&reference->table.routes[index], address))
		index = reference->parents[index];
	return index;
}

void reference_init(struct reference *reference, const struct table *present,
		    const struct table *later)
{
	struct table *table = &reference->table;

	*table = table_like(present);
	for (size_t i = 0; later && i < later->count; i++)
		table_append(table, later->routes[i].prefix,
			     later->routes[i].length);
	for (size_t i = 0; i < present->count; i++)
		table_add(table, &present->routes[i]);
	table_sort(table);

	reference->parents = xresize(NULL, table->count, sizeof(uint32_t));
	for (uint32_t i = 0; i < table->count; i++)
		reference->parents[i] = covering(reference, i ? i - 1 : NONE,
						 table->routes[i].prefix);
}

void reference_release(struct reference *reference)
{
	free(reference->table.routes);
	free(reference->parents);
}

struct route *reference_find(struct reference *reference,
			     const struct route *route)
{
	struct route *found =
		bsearch(route, reference->table.routes, reference->table.count,
			sizeof(*route), route_order);

	if (!found)
		die("the reference has no room for a prefix");
	return found;
}

static uint32_t match(const struct reference *reference, const uint8_t *address)
{
	const struct table *table = &reference->table;
	uint32_t low = 0, high = table->count;
	uint32_t index;

	while (low < high) {
		uint32_t middle = low + (high - low) / 2;

		if (memcmp(table->routes[middle].prefix, address,
			   table->width) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	index = covering(reference, low ? low - 1 : NONE, address);
	while (index != NONE && table->routes[index].value == HASHFIB_NO_ROUTE)
		index = reference->parents[index];
	return index == NONE ? HASHFIB_NO_ROUTE : table->routes[index].value;
}

size_t reference_check(const struct reference *reference, struct side *side,
		       uint8_t *addresses, size_t count)
{
	uint32_t right[MAX_BATCH];
	size_t wrong = 0;
	size_t kernels = 0;

	for (size_t i = 0; i < count; i++)
		right[i] = match(reference, addresses + i * side->width);
	while (hashfib_kernel_at(kernels))
		kernels++;
	/* This order leaves the side with the fastest. */
	while (kernels--) {
		side->select(side, hashfib_kernel_at(kernels));
		side->lookup(side, addresses, count,
			     (struct burst){ .addresses = count });
		for (size_t i = 0; i < count; i++)
			wrong += side->answer(side, i) != right[i];
	}
	return wrong;
}

size_t reference_check_table(const struct reference *reference,
			     struct side *side)
{
	const struct table *table = &reference->table;
	size_t stride = 1 + table->count / SAMPLED_PREFIXES;
	uint8_t probes[MAX_BATCH * IPV6_BYTES];
	struct random random = { table->count };
	size_t wrong = 0;

	for (size_t next = 0; next < table->count;) {
		size_t count = 0;

		for (; count < BATCH_PREFIXES && next < table->count; count++) {
			route_probes(&table->routes[next], table->width,
				     &random,
				     probes + count * PROBES * table->width);
			next += stride;
		}
		wrong += reference_check(reference, side, probes,
					 count * PROBES);
	}
	return wrong;
}
