/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Updates that keep the order of progressive.h, which the paper's do not.  A
 * new prefix could break the order in two ways.  It could take room that opened
 * after a longer prefix had passed over it, or it could pass over a full row
 * that holds a shorter prefix.  So it starts at no earlier probe than the
 * prefixes that it covers, and in a full row it displaces one that covers it.
 *
 * The functions that a prefix may use read only its own bits, so the prefixes
 * nested with it lie in its own rows.  rows_hides() detects the one exception.
 */
#include "fib/engines/progressive/progressive.h"

static const struct resetup rows_loaded = { FIGURE_GROWTH, "load threshold",
					    true };
static const struct resetup rows_overflowed = { FIGURE_FORCED,
						"overflow buffer full", true };

static struct route slot_route(const struct array *array, size_t slot)
{
	uint64_t head = *array_head(array, slot);

	return (struct route){ slot_prefix(array, slot, head), head_extra(head),
			       array_body(array, slot)[WORD_VALUE] };
}

/* The prefixes in one row that are nested with a route. */
struct nested {
	size_t itself;
	size_t shortest_cover;
	bool covered; /* the route covers one */
};

static struct nested find_nested(struct progressive *p,
				 const struct route *route, unsigned int probe)
{
	const struct array *array = p->rows.array;
	struct nested found = { NO_SLOT, NO_SLOT, false };
	unsigned int shortest = route->length;
	struct scan scan;

	scan_start(&scan, array, probe, route->prefix.high);
	while (scan_next(&scan)) {
		struct address other = slot_prefix(array, scan.slot, scan.head);
		unsigned int length = head_extra(scan.head);
		unsigned int common = MIN(length, route->length);

		if (!address_equal(address_mask(other, common),
				   address_mask(route->prefix, common)))
			continue;
		if (length == route->length) {
			found.itself = scan.slot;
		} else if (length > route->length) {
			found.covered = true;
		} else if (length < shortest) {
			shortest = length;
			found.shortest_cover = scan.slot;
		}
	}
	return found;
}

/*
 * Returns the route's slot.  If that is NO_SLOT, `first` is the first probe
 * that the order allows it.
 */
static size_t locate(struct progressive *p, const struct route *route,
		     const struct row_key *key, unsigned int *first)
{
	*first = 0;
	for (unsigned int probe = 0; probe < p->rows.shape.probes; probe++) {
		struct nested found;

		if (!may_take(key, probe))
			continue;
		found = find_nested(p, route, probe);
		if (found.itself != NO_SLOT)
			return found.itself;
		if (found.covered && p->routes->ordered)
			*first = probe;
	}
	return overflow_find(p->routes, route->prefix, route->length);
}

static enum figure insert(struct progressive *p, const struct route *route,
			  unsigned int first);

/*
 * Moves a prefix to a later probe, and copies it before clearing its slot.  The
 * recursion is bounded by the number of probes, and writes only as it returns,
 * so a failure changes nothing.
 */
static bool move_on(struct progressive *p, size_t slot, unsigned int probe)
{
	struct route route = slot_route(p->rows.array, slot);
	struct route_slot packed = route_pack(&p->rows, &route);

	if (insert(p, &route, probe + 1) == FIGURE_BY_RESETUP)
		return false;
	rows_remove(&p->rows, &packed.key, slot, HEAD_EMPTY);
	p->state.env->counters[FIGURE_KEYS_MOVED]++;
	return true;
}

static enum figure insert(struct progressive *p, const struct route *route,
			  unsigned int first)
{
	struct rows *rows = &p->rows;
	struct route_slot packed = route_pack(rows, route);

	for (unsigned int probe = first; probe < rows->shape.probes; probe++) {
		size_t cover = NO_SLOT;
		uint32_t row;
		bool room;

		if (!may_take(&packed.key, probe))
			continue;
		p->state.env->counters[FIGURE_BUCKETS_PROBED]++;
		row = rows_reach(rows, &packed.key, probe);
		room = rows_has_room(rows, row);
		if (p->routes->ordered)
			cover = find_nested(p, route, probe).shortest_cover;
		/* If a covering prefix is here, the order allows this probe. */
		if (cover == NO_SLOT && (!room || rows_hides(rows, probe, row)))
			continue;
		if (!room && !move_on(p, cover, probe))
			return FIGURE_BY_RESETUP;
		rows_add(rows, &packed.key, probe, packed.body);
		return room ? FIGURE_INTO_BUCKET : FIGURE_DISPLACED;
	}
	if (!rows_has_spare(rows))
		return FIGURE_BY_RESETUP;
	overflow_add(p, route);
	return FIGURE_INTO_OVERFLOW;
}

static void change(struct progressive *p, const struct route *route,
		   const struct row_key *key, size_t slot)
{
	struct array *array = p->rows.array;

	if (route->value != HASHFIB_NO_ROUTE) {
		region_advance(&array->header);
		shared_store(&array_body(array, slot)[WORD_VALUE],
			     route->value);
		p->rows.written += sizeof(route->value);
	} else if (slot < array_first_spare(array)) {
		rows_remove(&p->rows, key, slot, HEAD_EMPTY);
	} else {
		overflow_remove(p, route, slot);
	}
}

enum figure progressive_update(struct engine_state *state,
			       const struct route *route,
			       const struct resetup **why)
{
	struct progressive *p = (struct progressive *)state;
	struct row_key key = route_pack(&p->rows, route).key;
	uint64_t written = p->rows.written;
	enum figure step = FIGURE_IN_PLACE;
	unsigned int first;
	size_t slot = locate(p, route, &key, &first);

	if (slot != NO_SLOT) {
		change(p, route, &key, slot);
	} else if (rows_at_capacity(&p->rows)) {
		step = FIGURE_BY_RESETUP;
		*why = &rows_loaded;
	} else {
		step = insert(p, route, first);
		*why = &rows_overflowed;
	}
	state->env->counters[FIGURE_BYTES_WRITTEN] += p->rows.written - written;
	return step;
}
