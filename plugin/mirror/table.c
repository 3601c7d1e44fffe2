/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps a hashfib table and its sets of next hops in step.  This runs on either
 * thread, with the mirrors' lock held.
 */
#include "plugin/mirror/table.h"
#include "plugin/common/settings.h"
#include "plugin/common/table_memory.h"

void mirror_table_init(struct mirror_table *table, struct mirror_id *id,
		       enum hashfib_family family)
{
	*table = (struct mirror_table){
		.id = id,
		.family = family,
		.sets.allocate = table_memory_alloc,
		.sets.release = table_memory_free,
	};
}

void mirror_table_empty(struct mirror_table *table)
{
	mirror_table_close(table);
	announce_table_removed(table);
	numbering_clear(&table->sets);
	mirror_table_init(table, table->id, table->family);
}

int mirror_table_open(struct mirror_table *table)
{
	struct hashfib_opts opts;

	if (table->fib)
		return 0;
	opts = settings_table_opts();
	opts.account = table_memory_account;
	return hashfib_new(&table->fib, table->family, &opts);
}

void mirror_table_close(struct mirror_table *table)
{
	hashfib_free(table->fib);
	table->fib = NULL;
}

/* A new set of next hops is announced before any route has its value. */
static int insert_route(struct mirror_table *table, const struct prefix *prefix,
			const struct hops *hops, uint32_t *old)
{
	size_t sets_before = table->sets.count;
	uint32_t value =
		numbering_hold(&table->sets, hops->packed, hops->packed_size);
	int result = 0;

	if (value == NO_NUMBER)
		return -ENOMEM;
	if (!sets_before)
		result = announce_table_added(table);
	if (!result && table->sets.count != sets_before)
		result = announce_next_hops_added(table, value, hops);
	if (!result)
		result = hashfib_insert(table->fib, &prefix->u,
					prefix->prefixlen, value, old);
	if (result < 0)
		numbering_release(&table->sets, value);
	return result;
}

int mirror_table_set(struct mirror_table *table, const struct prefix *prefix,
		     const struct hops *hops)
{
	uint32_t old = HASHFIB_NO_ROUTE;
	int result;

	if (hops->count)
		result = insert_route(table, prefix, hops, &old);
	else
		result = hashfib_delete(table->fib, &prefix->u,
					prefix->prefixlen, &old);
	if (result < 0)
		return result;
	/* The old set must stay until the route no longer has its value. */
	if (old != HASHFIB_NO_ROUTE)
		numbering_release(&table->sets, old);
	return 0;
}

uint32_t mirror_table_value(const struct mirror_table *table,
			    const struct prefix *prefix)
{
	if (!table || !table->fib)
		return HASHFIB_NO_ROUTE;
	return hashfib_get(table->fib, &prefix->u, prefix->prefixlen);
}

void mirror_table_resolve(const struct mirror_table *table, uint32_t value,
			  struct hops *hops)
{
	const void *packed;
	size_t size;

	hops->count = 0;
	if (!table || value == HASHFIB_NO_ROUTE)
		return;
	packed = numbering_string(&table->sets, value, &size);
	hops_unpack(hops, packed, size);
}

enum mirror_verdict mirror_table_compare(const struct mirror_table *table,
					 const struct prefix *prefix,
					 const struct hops *hops)
{
	uint32_t value = mirror_table_value(table, prefix);
	const void *packed;
	size_t size;

	if (value == HASHFIB_NO_ROUTE)
		return hops->count ? MIRROR_MISSING : MIRROR_SAME;
	if (!hops->count)
		return MIRROR_EXTRA;
	packed = numbering_string(&table->sets, value, &size);
	if (size != hops->packed_size ||
	    memcmp(packed, hops->packed, size) != 0)
		return MIRROR_OTHER_HOPS;
	return MIRROR_SAME;
}
