/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The direct table, into which the shortest prefixes are expanded. */
#include "fib/engines/hashed/hashed.h"

/* Writes `with` into the entries under `route` that hold no longer prefix. */
static size_t cover(struct hashed *h, const struct route *route,
		    const struct route *with)
{
	const struct layout *layout = h->layout;
	uint32_t *leaves = (uint32_t *)h->layout + layout->direct_at;
	size_t first = address_bits(route->prefix, 0, layout->direct_bits);
	size_t end =
		first + ((size_t)1 << (layout->direct_bits - route->length));
	uint32_t leaf =
		with->length ? MIN(with->value + 1, layout->leaf_max) : 0;
	size_t written = 0;

	for (size_t entry = first; entry < end; entry++) {
		if (h->direct_lengths[entry] > route->length)
			continue;
		h->direct_lengths[entry] = with->length;
		packed_set(leaves, entry, layout->leaf_log, leaf);
		written++;
	}
	return written;
}

size_t direct_insert(struct hashed *h, const struct route *route)
{
	return cover(h, route, route);
}

size_t direct_delete(struct hashed *h, const struct route *route)
{
	struct route uncovered = store_match(&h->state.env->store,
					     route->prefix, route->length - 1);

	return cover(h, route, &uncovered);
}
