/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/mirror/table.h"
#include "plugin/common/table_memory.h"

void table_empty(struct table *table)
{
	hashfib_free(table->fib);
	publication_free(table->shared.publication);
	hopsets_clear(&table->sets);
	*table = (struct table){ .fib = NULL };
}

int table_open(struct table *table, enum mirror_family family)
{
	struct hashfib_opts opts;

	if (table->fib)
		return 0;
	opts = settings_table_opts();
	opts.account = meter_account;
	return hashfib_new(&table->fib, mirror_library_family(family), &opts);
}

/* The new set is there before the route moves, and the old one until after. */
int table_set(struct table *table, const struct route_key *key,
	      const struct hops *hops)
{
	const struct prefix *prefix = &key->prefix;
	size_t sets_before = table->sets.count;
	uint32_t old = HASHFIB_NO_ROUTE;
	uint32_t value;
	int result;

	if (hops->count) {
		result = hopsets_acquire(&table->sets, hops, &value);
		if (result < 0)
			return result;
		if (table->sets.count != sets_before && publisher)
			result = publish_hops(table, key, value, hops);
		if (result >= 0)
			result = hashfib_insert(table->fib, &prefix->u,
						prefix->prefixlen, value, &old);
		if (result < 0)
			hopsets_release(&table->sets, value);
	} else {
		result = hashfib_delete(table->fib, &prefix->u,
					prefix->prefixlen, &old);
	}
	if (result >= 0 && old != HASHFIB_NO_ROUTE)
		hopsets_release(&table->sets, old);
	return result < 0 ? result : 0;
}

/* The next hops come from a reader, as any other user's would. */
int table_look_up(struct table *table, const struct prefix *address,
		  struct mirror_answer *answer)
{
	struct hashfib_reader *reader;
	unsigned int length = 0;
	int error = hashfib_reader_new(&reader, table->fib);

	if (error)
		return error;
	answer->value = hashfib_lookup(reader, &address->u);
	hashfib_reader_free(reader);
	answer->found = answer->value != HASHFIB_NO_ROUTE;
	answer->hops.count = 0;
	if (answer->found) {
		hopsets_read(&table->sets, answer->value, &answer->hops);
		hashfib_match(table->fib, &address->u, &length);
		answer->prefix = *address;
		answer->prefix.prefixlen = length;
		apply_mask(&answer->prefix);
	}
	return hashfib_explain(table->fib, &address->u, &answer->way);
}

static uint32_t value_of(const struct table *table, const struct prefix *prefix)
{
	return table && table->fib
		       ? hashfib_get(table->fib, &prefix->u, prefix->prefixlen)
		       : HASHFIB_NO_ROUTE;
}

enum mirror_verdict table_compare(const struct table *table,
				  const struct prefix *prefix,
				  const struct hops *hops)
{
	uint32_t value = value_of(table, prefix);

	if (value == HASHFIB_NO_ROUTE)
		return hops->count ? MIRROR_MISSING : MIRROR_SAME;
	if (!hops->count)
		return MIRROR_EXTRA;
	return hopsets_equal(&table->sets, value, hops) ? MIRROR_SAME
							: MIRROR_OTHER_HOPS;
}

void table_read(const struct table *table, const struct prefix *prefix,
		struct hops *hops)
{
	uint32_t value = value_of(table, prefix);

	hops->count = 0;
	if (table && value != HASHFIB_NO_ROUTE)
		hopsets_read(&table->sets, value, hops);
}

struct scan {
	struct prefix_batch *batch;
	int family;
};

static void add_to_batch(void *arg, const void *address, unsigned int length,
			 uint32_t value)
{
	struct scan *scan = arg;
	struct prefix *prefix;

	if (scan->batch->count == BATCH_ROOM)
		return;
	prefix = &scan->batch->prefixes[scan->batch->count++];
	*prefix =
		(struct prefix){ .family = scan->family, .prefixlen = length };
	memcpy(&prefix->u, address, PSIZE(length));
}

uint64_t table_scan(const struct table *table, enum mirror_family family,
		    uint64_t cursor, struct prefix_batch *batch)
{
	struct scan scan = { batch,
			     family == MIRROR_IPV4 ? AF_INET : AF_INET6 };

	if (!table->fib)
		return 0;
	do
		cursor = hashfib_scan(table->fib, cursor, add_to_batch, &scan);
	while (cursor && batch->count < BATCH_GOAL);
	return cursor;
}
