/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fib/engines/hashed/stash.h"

static struct stashed *entries_of(const struct layout *layout)
{
	return (struct stashed *)layout_words(layout, layout->stash_at);
}

static struct stashed *find_route(const struct layout *layout,
				  const struct route *route)
{
	struct stashed *entries = entries_of(layout);

	for (uint32_t i = 0; i < layout->stashed; i++)
		if (entries[i].length == route->length &&
		    address_equal(entries[i].prefix, route->prefix))
			return &entries[i];
	return NULL;
}

bool stash_add(struct layout *layout, const struct route *route)
{
	struct stashed *entry = find_route(layout, route);

	if (entry) {
		shared_store(&entry->value, route->value);
		return true;
	}
	if (layout->stashed == layout->stash_room)
		return false;
	entries_of(layout)[layout->stashed] =
		(struct stashed){ route->prefix, route->length, route->value };
	shared_store(&layout->stashed, layout->stashed + 1);
	return true;
}

bool stash_add_cell(struct layout *layout, const struct cell *cell)
{
	uint32_t needed = layout->stashed;
	unsigned int count = 0;

	for (; cell_has_route(cell, count); count++) {
		struct route route = cell_route(cell, count);

		needed += !find_route(layout, &route);
	}
	if (needed > layout->stash_room)
		return false;
	shared_store(&layout->keyless, 1);
	while (count--) {
		struct route route = cell_route(cell, count);

		stash_add(layout, &route);
	}
	return true;
}

void stash_follow(struct layout *layout, const struct route *route)
{
	struct stashed *entry = find_route(layout, route);

	if (!entry)
		return;
	/* A reader that saw this route's escape must retry, not use another. */
	region_advance(&layout->header);
	shared_store(&entry->value, route->value);
}

/* Returns the longest stashed route over `address`, or one of length 0. */
static struct route longest(const struct layout *layout, struct address address)
{
	uint32_t count = shared_load(&layout->stashed);
	const struct stashed *entries = entries_of(layout);
	struct route best = { .value = HASHFIB_NO_ROUTE };

	for (uint32_t i = 0; i < MIN(count, layout->stash_room); i++) {
		const struct stashed *entry = &entries[i];
		uint32_t value = shared_load(&entry->value);

		if (entry->length > best.length && value != HASHFIB_NO_ROUTE &&
		    address_equal(address_mask(address, entry->length),
				  entry->prefix))
			best = (struct route){ entry->prefix, entry->length,
					       value };
	}
	return best;
}

uint32_t stash_answer(const struct layout *layout, const struct family *family,
		      struct address address, struct lookup_path path)
{
	uint32_t leaf = path.leaf ? path.leaf : direct_leaf(layout, address);
	struct route best = longest(layout, address);
	bool is_longer =
		best.length > layout->direct_bits &&
		(!path.leaf || path.level < family_level(family, best.length));

	return is_longer || (leaf && leaf == layout->escape) ? best.value
							     : HASHFIB_NO_ROUTE;
}

/* Repeats the whole lookup, as the leaves may have changed in the meantime. */
static uint32_t look_up(const struct layout *layout,
			const struct family *family, struct address address)
{
	struct lookup_path path = probe_levels(
		layout, family, shared_load(&layout->levels), address);
	uint32_t value;

	if (!path.leaf)
		path = (struct lookup_path){ .leaf = direct_leaf(layout,
								 address) };
	value = stash_answer(layout, family, address, path);
	if (value != HASHFIB_NO_ROUTE)
		return value;
	return path.leaf ? path.leaf - 1 : shared_load(&layout->default_value);
}

uint32_t stash_revise(const struct layout *layout, const struct family *family,
		      const uint8_t *addresses, size_t count, uint32_t *values)
{
	bool keyless = shared_load(&layout->keyless);
	uint32_t misses = 0;

	for (size_t i = 0; i < count; i++) {
		struct address address = address_load(
			addresses + i * (family->width / 8), family->width);

		if ((layout->escape && values[i] + 1 == layout->escape) ||
		    (keyless && longest(layout, address).length))
			values[i] = look_up(layout, family, address);
		misses += values[i] == HASHFIB_NO_ROUTE;
	}
	return misses;
}
