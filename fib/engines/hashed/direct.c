/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The direct table, into which the shortest prefixes are expanded. */
#include "fib/engines/hashed/hashed.h"

size_t direct_update(struct hashed *h, const struct route *route)
{
	const struct layout *layout = h->layout;
	uint32_t *leaves = (uint32_t *)h->layout + layout->direct_at;
	size_t first = address_bits(route->prefix, 0, layout->direct_bits);
	size_t end =
		first + ((size_t)1 << (layout->direct_bits - route->length));
	struct route with = *route;
	size_t written = 0;
	uint32_t leaf;

	/* A withdrawal uncovers the next shorter route, if there is one. */
	if (route->value == HASHFIB_NO_ROUTE)
		with = store_match(&h->state.env->store, route->prefix,
				   route->length - 1);
	leaf = with.length ? MIN(with.value + 1, layout->leaf_max) : 0;
	for (size_t entry = first; entry < end; entry++) {
		if (h->direct_lengths[entry] > route->length)
			continue;
		h->direct_lengths[entry] = with.length;
		packed_set(leaves, entry, layout->leaf_log, leaf);
		written++;
	}
	return written;
}
