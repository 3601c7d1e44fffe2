/* SPDX-License-Identifier: GPL-2.0-or-later */
/* hashfib's side.  It uses only the public API, with the statistics running. */
#include <stdlib.h>

#include "bursts.h"
#include "tools/common/figures.h"

struct hashfib_side {
	struct side side;
	struct hashfib *fib;
	struct hashfib_reader *reader;
};

#define SELF(side) ((struct hashfib_side *)(side))

static bool select_kernel(struct side *side, const char *variant)
{
	return hashfib_reader_set_kernel(SELF(side)->reader, variant) == 0;
}

static ALWAYS_INLINE uint32_t single(void *reader, void *address, void *answers)
{
	uint32_t value = hashfib_lookup(reader, address);

	*(uint32_t *)answers = value;
	return value;
}

static ALWAYS_INLINE void bulk(void *reader, void *addresses, size_t count,
			       void *answers)
{
	hashfib_lookup_bulk(reader, addresses, count, answers);
}

static void lookup(struct side *side, void *addresses, size_t count,
		   struct burst burst)
{
	run_bursts(side, SELF(side)->reader, single, bulk, addresses, count,
		   burst);
}

static uint32_t answer(const struct side *side, size_t index)
{
	return ((const uint32_t *)side->answers)[index];
}

static void insert(struct side *side, const struct route *route)
{
	must(hashfib_insert(SELF(side)->fib, route->prefix.address,
			    route->prefix.length, route->value, NULL),
	     "hashfib_insert");
}

static void withdraw(struct side *side, const struct route *route)
{
	must(hashfib_delete(SELF(side)->fib, route->prefix.address,
			    route->prefix.length, NULL),
	     "hashfib_delete");
}

struct side *hashfib_side_of_reader(struct hashfib_reader *reader, size_t width)
{
	struct hashfib_side *self = xalloc(sizeof(*self));

	self->side = (struct side){
		.width = width,
		/* Against another hashfib, both get the best kernel. */
		.variants = { hashfib_kernel_at(0) },
		.select = select_kernel,
		.lookup = lookup,
		.answers = huge_map(MAX_BATCH * sizeof(uint32_t)),
		.answer = answer,
	};
	self->reader = reader;
	return &self->side;
}

static struct side *add_reader(struct hashfib *fib, size_t width)
{
	struct hashfib_reader *reader;
	struct side *side;

	must(hashfib_reader_new(&reader, fib), "hashfib_reader_new");
	side = hashfib_side_of_reader(reader, width);
	side->insert = insert;
	side->withdraw = withdraw;
	SELF(side)->fib = fib;
	return side;
}

static void drop_reader(struct side *side)
{
	hashfib_reader_free(SELF(side)->reader);
	huge_unmap(side->answers, MAX_BATCH * sizeof(uint32_t));
	free(side);
}

struct side *hashfib_side_new(const struct table *table,
			      const struct hashfib_opts *opts)
{
	struct hashfib *fib;
	struct side *side;

	must(hashfib_new(&fib, table->family, opts), "hashfib_new");
	side = add_reader(fib, table->width);
	side->twin = add_reader(fib, table->width);
	for (size_t i = 0; i < table->count; i++)
		insert(side, &table->routes[i]);
	settle_table(fib);
	return side;
}

struct hashfib_reader *hashfib_side_reader(const struct side *side)
{
	return SELF(side)->reader;
}

struct hashfib *hashfib_side_table(const struct side *side)
{
	return SELF(side)->fib;
}

void hashfib_side_update(struct side *side, const struct route *route)
{
	must(route_apply(SELF(side)->fib, route), "an update");
}

void hashfib_side_resetup(struct side *side)
{
	must(hashfib_resetup(SELF(side)->fib), "hashfib_resetup");
}

uint64_t hashfib_side_resetups(const struct side *side)
{
	return hashfib_resetup_count(SELF(side)->fib);
}

uint64_t hashfib_side_figure(const struct side *side, const char *group,
			     const char *name)
{
	struct hashfib_report *report = figures_take(SELF(side)->fib);
	uint64_t value = figures_value(report, group, name);

	hashfib_report_free(report);
	return value;
}

struct footprint hashfib_side_footprint(const struct side *side)
{
	return (struct footprint){
		.lookup_bytes = hashfib_side_figure(side, "", "lookupBytes"),
		.total_bytes = hashfib_side_figure(side, "", "totalBytes"),
	};
}

void hashfib_side_free(struct side *side)
{
	struct hashfib *fib = SELF(side)->fib;

	if (side->twin)
		drop_reader(side->twin);
	drop_reader(side);
	hashfib_free(fib);
}
