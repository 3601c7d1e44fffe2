/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel for any processor, and for single lookups. */
#include "hashed/stash.h"

/* With fewer addresses, stages have nothing to overlap. */
#define MIN_STAGED 4

/* An address that still needs a leaf. */
struct probe {
	struct address address;
	uint64_t slot;
	uint32_t first;
	uint32_t number;
};

/*
 * One level in stages, each of which fetches what the next will read.  Sets the
 * probes' leaves, keeps those that found none, and returns their number.
 */
hot_inline size_t probe_level(const struct layout *layout,
			      const struct family *family, unsigned int level,
			      struct probe *probes, size_t count,
			      uint32_t *leaves, struct batch_counts *counts)
{
	size_t left = 0;

	if (level > family->gate)
		__builtin_unreachable();
	for (struct probe *p = probes; p < probes + count; p++) {
		p->first = first_slot(
			layout, short_key(layout, family, p->address, level),
			0);
		__builtin_prefetch(&layout_slots(layout)[p->first]);
	}
	for (struct probe *p = probes; p < probes + count; p++) {
		struct key key = short_key(layout, family, p->address, level);

		p->slot = search_choices(layout, family, p->first, key,
					 p->address, level)
				  .slot;
		__builtin_prefetch(
			layout_node(layout, slot_node(family, p->slot)));
	}
	for (struct probe *p = probes; p < probes + count; p++) {
		struct leaf leaf =
			slot_leaf(layout, family, p->slot, p->address, level);

		if (unlikely(leaf.marked)) {
			struct way way = probe_long(
				layout, family, shared_load(&layout->levels),
				p->address);

			counts->fetches += way.fetches;
			leaf.leaf = way.leaf ? way.leaf : leaf.leaf;
		}
		leaves[p->number] = leaf.leaf;
		probes[left] = *p;
		left += !leaf.leaf;
	}
	counts->fetches += count;
	return left;
}

hot_inline void find_staged(const struct layout *layout,
			    const struct family *family,
			    const uint8_t *addresses, size_t count,
			    uint32_t *leaves, struct batch_counts *counts)
{
	uint32_t levels =
		family_short_levels(family, shared_load(&layout->levels));
	uint32_t hint = is_ipv4(family) ? layout->hint : 0;
	struct probe probes[MAX_BATCH];
	size_t left = 0;

	for (size_t i = 0; i < count; i++) {
		struct address address = address_load(
			addresses + i * (family->width / 8), family->width);
		uint32_t entry = hint ? direct_entry(layout, address) : 0;

		leaves[i] = entry & ~hint;
		probes[left].address = address;
		probes[left].number = i;
		left += (entry & hint) == hint;
	}
	while (levels && left)
		left = probe_level(layout, family,
				   family_take_level(family, &levels), probes,
				   left, leaves, counts);
	for (size_t i = 0; i < left; i++)
		leaves[probes[i].number] =
			direct_leaf(layout, probes[i].address);
}

hot_inline uint32_t find_one(const struct layout *layout,
			     const struct family *family, const uint8_t *bytes,
			     struct batch_counts *counts)
{
	struct address address = address_load(bytes, family->width);
	struct way way = probe_levels(layout, family,
				      shared_load(&layout->levels), address);

	counts->fetches += way.fetches;
	return way.leaf ? way.leaf : direct_leaf(layout, address);
}

hot_inline struct batch_counts lookup(const struct family *family,
				      const struct region_header *region,
				      const uint8_t *addresses, size_t count,
				      uint32_t *values)
{
	const struct layout *layout = (const struct layout *)region;
	uint32_t fallback = shared_load(&layout->default_value);
	struct batch_counts counts = { 0 };

	if (count >= MIN_STAGED)
		find_staged(layout, family, addresses, count, values, &counts);
	for (size_t i = 0; i < count; i++) {
		uint32_t leaf =
			count >= MIN_STAGED
				? values[i]
				: find_one(layout, family,
					   addresses + i * (family->width / 8),
					   &counts);

		values[i] = leaf ? leaf - 1 : fallback;
		counts.misses += values[i] == HASHFIB_NO_ROUTE;
	}
	counts.fetches *= layout->shape.choices;
	return stash_heed(layout, family, addresses, count, values, counts);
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
