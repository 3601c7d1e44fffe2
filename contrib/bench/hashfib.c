/* SPDX-License-Identifier: GPL-2.0-or-later */
/* hashfib's side: the public API alone, with its statistics running. */
#include <stdlib.h>

#include "bench.h"

struct hashfib_side {
	struct side side;
	struct hashfib *fib;
	struct hashfib_reader *reader;
	uint32_t *answers;
};

#define SELF(side) ((struct hashfib_side *)(side))

static void must(int result, const char *call)
{
	if (result < 0)
		die("%s: %s", call, hashfib_strerror(result));
}

static const char *variant_at(const struct side *side, size_t index)
{
	(void)side;
	return hashfib_kernel_at(index);
}

static bool select_kernel(struct side *side, const char *variant)
{
	return hashfib_reader_set_kernel(SELF(side)->reader, variant) == 0;
}

static void lookup(struct side *side, void *addresses, size_t count)
{
	hashfib_lookup_bulk(SELF(side)->reader, addresses, count,
			    SELF(side)->answers);
}

static uint32_t answer(const struct side *side, size_t index)
{
	return SELF(side)->answers[index];
}

static void insert(struct side *side, const struct route *route)
{
	must(hashfib_insert(SELF(side)->fib, route->prefix, route->length,
			    route->value, NULL),
	     "hashfib_insert");
}

static void withdraw(struct side *side, const struct route *route)
{
	must(hashfib_delete(SELF(side)->fib, route->prefix, route->length,
			    NULL),
	     "hashfib_delete");
}

struct side *hashfib_side_new(const struct table *table,
			      const struct hashfib_opts *opts)
{
	struct hashfib_side *self = xalloc(sizeof(*self));

	self->side = (struct side){
		.width = table->width,
		.variant_at = variant_at,
		.select = select_kernel,
		.lookup = lookup,
		.answer = answer,
		.insert = insert,
		.withdraw = withdraw,
	};
	self->answers = huge_map(MAX_BATCH * sizeof(*self->answers));
	must(hashfib_new(&self->fib, table->family, opts), "hashfib_new");
	must(hashfib_reader_new(&self->reader, self->fib),
	     "hashfib_reader_new");
	for (size_t i = 0; i < table->count; i++)
		insert(&self->side, &table->routes[i]);
	return &self->side;
}

void hashfib_side_resetup(struct side *side)
{
	must(hashfib_resetup(SELF(side)->fib), "hashfib_resetup");
}

struct footprint hashfib_side_footprint(const struct side *side)
{
	struct hashfib_report *report;
	struct footprint footprint;

	must(hashfib_stats(SELF(side)->fib, &report), "hashfib_stats");
	footprint.lookup_bytes =
		hashfib_report_find(report, "", "lookupBytes")->value;
	footprint.total_bytes =
		hashfib_report_find(report, "", "totalBytes")->value;
	hashfib_report_free(report);
	return footprint;
}

void hashfib_side_free(struct side *side)
{
	hashfib_free(SELF(side)->fib);
	huge_unmap(SELF(side)->answers, MAX_BATCH * sizeof(uint32_t));
	free(side);
}
