/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for any processor, and for single lookups. */
#include "hashed/hashed.h"

hot_inline struct batch_counts lookup(const struct family *family,
				      const struct region_header *region,
				      const uint8_t *addresses, size_t count,
				      uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	uint32_t fallback = shared_load(&layout->default_value);
	uint32_t levels = shared_load(&layout->levels);
	struct batch_counts counts = { 0 };

	for (size_t i = 0; i < count; i++) {
		struct address address = address_load(
			addresses + i * (family->width / 8), family->width);
		struct way way = probe_levels(layout, family, levels, address);
		uint32_t leaf =
			way.leaf ? way.leaf : direct_leaf(layout, address);

		values[i] = leaf ? leaf - 1 : fallback;
		counts.misses += values[i] == HASHFIB_NO_ROUTE;
		counts.fetches += way.fetches;
	}
	return counts;
}

struct batch_counts lookup_scalar_ipv4(const struct region_header *region,
				       const void *addresses, size_t count,
				       uint32_t *values)
{
	return lookup(&family_ipv4, region, addresses, count, values);
}

struct batch_counts lookup_scalar_ipv6(const struct region_header *region,
				       const void *addresses, size_t count,
				       uint32_t *values)
{
	return lookup(&family_ipv6, region, addresses, count, values);
}
