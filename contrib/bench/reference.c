/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Checks a side's answers against the reference trie, in the parts that have no
 * DPDK side to compare with.
 */
#include <stdlib.h>
#include <string.h>

#include "bench.h"
#include "tools/common/trie.h"

enum {
	SAMPLED_PREFIXES = 1 << 18,
	BATCH_PREFIXES = MAX_BATCH / PROBES,
};

void reference_init(struct reference *reference, const struct table *present,
		    const struct table *later)
{
	struct table *table = &reference->table;

	*table = table_like(present);
	for (size_t i = 0; later && i < later->count; i++)
		table_append(table, later->routes[i].prefix.address,
			     later->routes[i].prefix.length);
	for (size_t i = 0; i < present->count; i++)
		table_add(table, &present->routes[i]);
	table_sort(table);

	reference->indexes = trie_new();
	for (uint32_t i = 0; i < table->count; i++)
		trie_set(reference->indexes, &table->routes[i].prefix, i);
}

void reference_release(struct reference *reference)
{
	free(reference->table.routes);
	trie_free(reference->indexes);
}

struct route *reference_find(struct reference *reference,
			     const struct route *route)
{
	uint32_t index = trie_get(reference->indexes, &route->prefix);

	if (index == TRIE_NONE)
		die("the reference has no room for a prefix");
	return &reference->table.routes[index];
}

/* The trie also holds absent routes, so the search goes on above those. */
static uint32_t match(const struct reference *reference, const uint8_t *address)
{
	const struct table *table = &reference->table;
	struct ip_prefix key = { .length = family_bits(table->family),
				 .family = table->family };

	memcpy(key.address, address, table->width);
	for (;;) {
		unsigned int length;
		uint32_t index = trie_match(reference->indexes, &key, &length);

		if (index == TRIE_NONE)
			return HASHFIB_NO_ROUTE;
		if (table->routes[index].value != HASHFIB_NO_ROUTE || !length)
			return table->routes[index].value;
		key.length = length - 1;
	}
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
	/* Going backwards leaves the side with the fastest kernel selected. */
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
	uint64_t random = table->count;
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
