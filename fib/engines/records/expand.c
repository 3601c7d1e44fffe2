/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/records/expand.h"

/* The part of an array of FANOUT elements that lies under the area's prefix. */
struct window {
	uint64_t *array;
	/* The length of the prefix that one element stands for. */
	unsigned int resolution;
	uint32_t first;
	uint32_t count;
};

static uint64_t value_leaf(const struct expander *expander, uint32_t value)
{
	if (value >= first_wide_value(expander->leaf_log))
		return escape_leaf(expander->leaf_log);
	return (uint64_t)value + 1;
}

uint64_t expand_route(const struct expander *expander,
		      const struct route *route)
{
	if (route->value == HASHFIB_NO_ROUTE || route->length <= SHORT_BITS)
		return 0;
	return value_leaf(expander, route->value);
}

static void fill(uint64_t *first, uint32_t count, uint64_t leaf)
{
	for (uint32_t i = 0; i < count; i++)
		first[i] = leaf;
}

static uint32_t element_of(uint32_t address, unsigned int resolution)
{
	return (address >> (IPV4_BITS - resolution)) % FANOUT;
}

/* Writes those of a cell's routes and long flags that lie in the window. */
static void expand_cell(const struct expander *expander, struct window window,
			uint32_t key, unsigned int level)
{
	const struct cell *cell =
		store_cell(expander->store, address_of_ipv4(key), level);
	unsigned int bits = window.resolution - level;
	uint32_t origin = element_of(key & (top_bits(level) >> WORD_BITS),
				     window.resolution);

	/*
	 * No route lies within a single element, so only a long flag could
	 * change it.  A cell lists its long counts last.
	 */
	if (!cell || (window.count == 1 &&
		      cell->entries[cell->count - 1].place < FIRST_LONG_COUNT))
		return;
	for (unsigned int i = 0; i < cell->count; i++) {
		const struct cell_entry *entry = &cell->entries[i];
		unsigned int spread;
		uint32_t first;

		if (entry->place >= FIRST_LONG_COUNT) {
			first = origin + entry->place - FIRST_LONG_COUNT;
			if (first - window.first < window.count)
				window.array[first] |=
					top_bit(expander->leaf_log);
			continue;
		}
		spread = bits - place_depth(entry->place);
		first = origin + (entry->place << spread) - (1U << bits);
		if (1U << spread < window.count &&
		    first - window.first < window.count)
			fill(window.array + first, 1U << spread,
			     value_leaf(expander, entry->value));
	}
}

/* Expands the two levels of cells that an array spans, the first at `level`. */
static void expand_area(const struct expander *expander, struct area area,
			unsigned int level, uint16_t cells, uint64_t *array)
{
	unsigned int lower = level + family_ipv4.stride;
	unsigned int resolution = lower + family_ipv4.stride;
	struct window window = { array, resolution,
				 element_of(area.prefix, resolution),
				 1U << (resolution - area.length) };
	uint32_t origin = area.prefix & (top_bits(level) >> WORD_BITS);
	uint32_t keys[ROW_LEAVES];
	unsigned int count = 0;

	fill(array + window.first, window.count, area.cover);
	for (uint32_t row = window.first / ROW_LEAVES;
	     row * ROW_LEAVES < window.first + window.count; row++)
		if (cells >> row & 1)
			keys[count++] = origin | row << (IPV4_BITS - lower);
	/* Prefetch all the cells first, so that their cache misses overlap. */
	for (unsigned int i = 0; count > 1 && i < count; i++)
		store_prefetch_chain(expander->store, address_of_ipv4(keys[i]),
				     lower);
	for (unsigned int i = 0; count > 1 && i < count; i++)
		store_prefetch_cell(expander->store, address_of_ipv4(keys[i]),
				    lower);
	if (area.length < family_level_last(&family_ipv4, level))
		expand_cell(expander, window, origin, level);
	for (unsigned int i = 0; i < count; i++)
		expand_cell(expander, window, keys[i], lower);
}

void expand_blocks(const struct expander *expander, struct area area,
		   uint64_t covers[FANOUT])
{
	expand_area(expander, area, SHORT_BITS, UINT16_MAX, covers);
}

void expand_leaves(const struct expander *expander, struct area area,
		   uint16_t cells, uint64_t leaves[FANOUT])
{
	expand_area(expander, area, BLOCK_BITS, cells, leaves);
}
