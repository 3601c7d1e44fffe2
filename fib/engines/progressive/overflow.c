/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The overflow buffer for routes: linear probing, at most half full. */
#include "fib/engines/progressive/progressive.h"

/* A slot has this head during a removal: it has no key, but ends no search. */
#define HEAD_GAP HEAD_PROBE

static size_t start_slot(const struct route_array *routes,
			 struct address prefix, unsigned int length)
{
	uint64_t hash = address_hash(prefix, length, routes->overflow_seed);

	return array_first_spare(&routes->array) +
	       ((hash >> WORD_BITS) * routes->array.spares >> WORD_BITS);
}

static size_t next_slot(const struct array *array, size_t slot)
{
	size_t first = array_first_spare(array);

	return slot + 1 == first + array->spares ? first : slot + 1;
}

size_t overflow_find(const struct route_array *routes, struct address prefix,
		     unsigned int length)
{
	const struct array *array = &routes->array;
	uint64_t wanted = head_of(prefix.high, (uint8_t)length, OVERFLOWED);
	size_t slot = start_slot(routes, prefix, length);

	/* The bound stops a reader that updates keep overtaking. */
	for (size_t tried = 0; tried < array->spares; tried++) {
		uint64_t head = shared_load(array_head(array, slot));

		if (head == HEAD_EMPTY)
			break;
		if (head == wanted && slot_covers(array, slot, head, prefix))
			return slot;
		slot = next_slot(array, slot);
	}
	return NO_SLOT;
}

void overflow_add(struct progressive *p, const struct route *route)
{
	struct route_slot packed = route_pack(&p->rows, route);
	size_t slot = start_slot(p->routes, route->prefix, route->length);

	while (*array_head(p->rows.array, slot) != HEAD_EMPTY)
		slot = next_slot(p->rows.array, slot);
	if (!p->overflow_by_length[route->length]++)
		packed_set(p->routes->lengths, route->length, 0, true);
	rows_add_spare(&p->rows, &packed.key, slot, packed.body);
}

static size_t distance(const struct array *array, size_t from, size_t to)
{
	return to >= from ? to - from : to + array->spares - from;
}

/*
 * Moves back each key whose search crosses the gap.  A key is copied before its
 * old slot is cleared, so that readers always find it.
 */
static void close_gap(struct progressive *p, size_t gap)
{
	const struct array *array = p->rows.array;

	for (size_t slot = next_slot(array, gap);
	     *array_head(array, slot) != HEAD_EMPTY;
	     slot = next_slot(array, slot)) {
		uint64_t head = *array_head(array, slot);
		size_t start =
			start_slot(p->routes, slot_prefix(array, slot, head),
				   head_extra(head));

		if (distance(array, start, slot) < distance(array, gap, slot))
			continue;
		rows_write(&p->rows, gap, head, array_body(array, slot));
		rows_write_head(&p->rows, slot, HEAD_GAP);
		gap = slot;
	}
	rows_write_head(&p->rows, gap, HEAD_EMPTY);
}

void overflow_remove(struct progressive *p, const struct route *route,
		     size_t slot)
{
	struct route_slot packed = route_pack(&p->rows, route);

	rows_remove(&p->rows, &packed.key, slot, HEAD_GAP);
	close_gap(p, slot);
	if (!--p->overflow_by_length[route->length])
		packed_set(p->routes->lengths, route->length, 0, false);
}
