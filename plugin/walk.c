/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "walk.h"
#include "zebra_fib.h"

static int compare_ids(const void *left, const void *right)
{
	return mirror_id_compare(left, right);
}

/* The mirrors and the RIB's tables, in order, with repeats. */
static struct mirror_id *list_both(size_t *count)
{
	struct mirror_id *mirrors = mirror_list(count);
	size_t total = *count + zebra_fib_tables(NULL);
	struct mirror_id *ids =
		mirrors ? reallocarray(mirrors, total + 1, sizeof(*ids)) : NULL;

	if (!ids) {
		free(mirrors);
		return NULL;
	}
	zebra_fib_tables(ids + *count);
	qsort(ids, total, sizeof(*ids), compare_ids);
	*count = total;
	return ids;
}

int walk_start(struct walk *walk, const struct view *view)
{
	size_t count;
	struct mirror_id *ids = list_both(&count);

	*walk = (struct walk){ .ids = ids };
	if (!ids)
		return -ENOMEM;
	memcpy(walk->skip_family, view->skip_family, sizeof(walk->skip_family));
	for (size_t i = 0; i < count; i++)
		if (view_chooses(view, &ids[i]) &&
		    (!walk->count ||
		     mirror_id_compare(&ids[walk->count - 1], &ids[i])))
			ids[walk->count++] = ids[i];
	return 0;
}

static void next_table(struct walk *walk)
{
	walk->position++;
	walk->stage = WALK_FRESH;
}

static void step(struct walk *walk, walk_visit_fn *visit, void *arg)
{
	/* Too large for the stack, and only the main thread comes here. */
	static struct prefix_batch batch;
	enum mirror_family family = walk->position % MIRROR_FAMILIES;
	struct route_key key = { walk->ids[walk->position / MIRROR_FAMILIES] };
	bool from_mirror = walk->stage == WALK_MIRROR;

	if (walk->skip_family[family]) {
		next_table(walk);
		return;
	}
	if (from_mirror) {
		walk->cursor =
			mirror_scan(&key.id, family, walk->cursor, &batch);
		if (!walk->cursor)
			next_table(walk);
	} else {
		zebra_fib_next(&key.id, family,
			       walk->stage == WALK_RIB ? &walk->last : NULL,
			       &batch);
		walk->stage = batch.count ? WALK_RIB : WALK_MIRROR;
		if (batch.count)
			walk->last = batch.prefixes[batch.count - 1];
	}
	for (size_t i = 0; i < batch.count; i++) {
		key.prefix = batch.prefixes[i];
		if (!from_mirror || !zebra_fib_knows(&key))
			visit(arg, &key);
	}
}

bool walk_on(struct walk *walk, walk_visit_fn *visit, void *arg)
{
	int64_t end = slice_clock_us() + SLICE_US;

	while (walk->position < walk->count * MIRROR_FAMILIES) {
		if (slice_clock_us() >= end)
			return true;
		step(walk, visit, arg);
	}
	return false;
}

void walk_end(struct walk *walk)
{
	free(walk->ids);
	*walk = (struct walk){ 0 };
}
