/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * DM-hash: Z. Huang, D. Lin, J.-K. Peir, S. Chen and S. M. I. Alam, "Fast
 * Routing Table Lookup Based on Deterministic Multi-hashing".
 *
 * A key reads k entries of a small index, and their XOR decides its bucket.  A
 * setup gives the entries their values one by one, in the paper's progressive
 * order.  A key's bucket is fixed by the last of its entries to get a value,
 * and each entry takes the value that leaves the min-max load vector.
 *
 * The paper has no update, so we use AP-Hash's: an overflow gives one of the
 * key's entries a new value under which all the keys that read it fit.  For
 * that the XOR must be hashed together with the key, or keys that share all
 * their entries could never be separated.
 */
#include <errno.h>

#include "fib/engines/placement/balance.h"
#include "fib/engines/placement/schemes.h"

#define ENTRY_BITS 16
#define NO_ENTRY UINT32_MAX

/* With these presets a bucket is a cache line, and 25 keys read each entry. */
const struct hashfib_param_info dm_hash_params[DM_PARAM_COUNT] = {
	[PARAM_BUCKET_SIZE] = BUCKET_SIZE_PARAM(8),
	[PARAM_LOAD] = LOAD_PARAM(70),
	[PARAM_INDEX_SIZE] = { "index-size", "index entries for every 100 keys",
			       1, 200, 8 },
	[PARAM_INDEX_WAYS] = { "index-ways", "index entries that a key reads",
			       2, MAX_WAYS, 2 },
	[PARAM_CANDIDATES] = { "candidates",
			       "values that a setup tries for an entry; 0 tries all",
			       0, 1 << ENTRY_BITS, 128 },
};

static void dm_shape(struct shape *shape, const uint32_t *params, size_t keys)
{
	shape->ways = params[PARAM_INDEX_WAYS];
	shape->part_entries = DIV_UP(keys * params[PARAM_INDEX_SIZE],
				     (size_t)PERCENT * shape->ways);
	shape->value_bits = ENTRY_BITS;
	shape->candidates = params[PARAM_CANDIDATES];
}

/* An entry that is not yet ordered, in the list for its number of keys. */
struct waiting {
	uint32_t size;
	uint32_t previous;
	uint32_t next;
};

struct ordering {
	struct placement *p;
	uint32_t largest;
	struct waiting *entries;
	uint32_t *first_of_size;
	/* For each member, the last entry, which fixes its bucket. */
	uint32_t *last_entry;
	uint32_t *order;
	struct pending *group;
};

static void enlist(struct ordering *o, uint32_t entry, uint32_t size)
{
	uint32_t next = o->first_of_size[size];

	o->entries[entry] = (struct waiting){ size, NO_ENTRY, next };
	if (next != NO_ENTRY)
		o->entries[next].previous = entry;
	o->first_of_size[size] = entry;
}

/* Takes an entry out of its list, and returns how many keys it has left. */
static uint32_t delist(struct ordering *o, uint32_t entry)
{
	const struct waiting *waiting = &o->entries[entry];

	if (waiting->previous == NO_ENTRY)
		o->first_of_size[waiting->size] = waiting->next;
	else
		o->entries[waiting->previous].next = waiting->next;
	if (waiting->next != NO_ENTRY)
		o->entries[waiting->next].previous = waiting->previous;
	return waiting->size;
}

/* Assigns an entry's remaining keys to it, and takes them from the others. */
static void claim_keys(struct ordering *o, uint32_t entry)
{
	const struct placement *p = o->p;
	unsigned int own_way = entry / p->shape.part_entries;

	delist(o, entry);
	for (uint32_t id = p->groups[entry].first; id;
	     id = *placement_link(p, id, own_way)) {
		if (o->last_entry[id] != NO_ENTRY)
			continue;
		o->last_entry[id] = entry;
		for (unsigned int way = 0; way < p->shape.ways; way++) {
			uint32_t other =
				shape_entry(&p->shape, p->members[id].key, way);

			if (way != own_way)
				enlist(o, other, delist(o, other) - 1);
		}
	}
}

static void enlist_entries(struct ordering *o)
{
	for (uint32_t size = 0; size <= o->largest; size++)
		o->first_of_size[size] = NO_ENTRY;
	for (uint32_t id = 1; id <= o->p->count; id++)
		o->last_entry[id] = NO_ENTRY;
	for (uint32_t entry = 0; entry < shape_entries(&o->p->shape); entry++)
		enlist(o, entry, o->p->groups[entry].size);
}

/* The order is filled from its end, with the entry that has the fewest keys. */
static void order_entry(struct ordering *o, uint32_t place)
{
	const uint32_t *first = o->first_of_size;

	while (*first == NO_ENTRY)
		first++;
	o->order[place] = *first;
	claim_keys(o, *first);
}

static int assign_entry(struct ordering *o, uint32_t entry)
{
	struct placement *p = o->p;
	unsigned int way = entry / p->shape.part_entries;
	uint32_t values = 1U << p->shape.value_bits;
	uint32_t size = 0;

	/* This entry is still 0, so the selector is the XOR of the others. */
	for (uint32_t id = p->groups[entry].first; id;
	     id = *placement_link(p, id, way)) {
		uint64_t key = p->members[id].key;

		if (o->last_entry[id] == entry)
			o->group[size++] = (struct pending){
				.key = key,
				.id = id,
				.others =
					shape_selector(&p->shape, p->index, key)
			};
	}
	/* Entries start from different values, or their XORs would coincide. */
	return balance_assign(
		p, entry, o->group, size, (uint32_t)mix64(entry + 1),
		p->shape.candidates ? MIN(p->shape.candidates, values)
				    : values);
}

static int begin_ordering(struct placement *p)
{
	uint32_t largest = placement_largest_group(p);
	size_t entries = shape_entries(&p->shape);
	struct ordering *o;
	size_t size = sizeof(*o) + largest * sizeof(*o->group) +
		      entries * (sizeof(*o->entries) + sizeof(*o->order)) +
		      (largest + 1) * sizeof(*o->first_of_size) +
		      (p->count + 1) * sizeof(*o->last_entry);

	if (!placement_get_scratch(p, size))
		return -ENOMEM;
	o = p->progress.scratch;
	*o = (struct ordering){ .p = p, .largest = largest };
	o->group = (struct pending *)(o + 1);
	o->entries = (struct waiting *)(o->group + largest);
	o->order = (uint32_t *)(o->entries + entries);
	o->first_of_size = o->order + entries;
	o->last_entry = o->first_of_size + largest + 1;
	enlist_entries(o);
	return 0;
}

/* Orders the entries, counting in `count`, then assigns them, using `at`. */
static int dm_setup(struct placement *p)
{
	uint32_t entries = (uint32_t)shape_entries(&p->shape);
	int64_t group_work =
		((int64_t)p->count / p->shape.part_entries + 1) * WORK_MISS;
	struct progress *now = &p->progress;
	int error = now->scratch ? 0 : begin_ordering(p);
	struct ordering *o = now->scratch;

	while (!error && now->at < entries) {
		if (!work_take(&p->work, group_work))
			return -EAGAIN;
		if (now->count < entries)
			order_entry(o, entries - ++now->count);
		else
			error = assign_entry(o, o->order[now->at++]);
	}
	return error;
}

static void dm_stats(const struct placement *p, struct hashfib_report *report)
{
	report_number(report, FIGURE_INDEX_ENTRIES, shape_entries(&p->shape));
	report_number(report, FIGURE_INDEX_WAYS, p->shape.ways);
}

static void dm_explain(const struct placement *p, uint64_t key,
		       struct hashfib_report *report)
{
	report_number(report, FIGURE_PATH_SELECTOR,
		      shape_selector(&p->shape, p->index, key));
}

const struct scheme dm_hash_scheme = {
	.shape = dm_shape,
	.setup = dm_setup,
	.insert = move_insert,
	.stats = dm_stats,
	.explain = dm_explain,
};
