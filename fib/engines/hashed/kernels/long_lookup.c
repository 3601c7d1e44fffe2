/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Does the work of probe_long() (layout.h) in rounds, each of which probes one
 * more level for every address.  No branch waits for a load, so the cache
 * misses overlap.
 */
#include "fib/engines/hashed/kernels/long_lookup.h"

/* What one loop of a round passes on to the next. */
struct probe {
	struct key key;
	uint32_t first;
	uint64_t slot;
};

/* Returns a slot with the key's tag, or 0.  Another key may share the tag. */
hot_inline uint64_t tagged_slot(const struct layout *layout,
				const struct shape *shape,
				const struct family *family,
				const struct probe *probe)
{
	const uint64_t *slots = layout_slots(layout);
	uint64_t found = 0;

	for (uint32_t choice = 0; choice < shape->choices; choice++) {
		uint32_t first = choice ? first_slot(layout, probe->key, choice)
					: probe->first;

		for (uint32_t at = 0; at < shape->bucket_size; at++) {
			uint64_t slot = shared_load(&slots[first + at]);

			found = pick(slot >> tag_shift(family) ==
					     probe->key.tag,
				     slot, found);
		}
	}
	return found;
}

hot_inline void find_slots(const struct layout *layout,
			   const struct shape *shape,
			   const struct family *family,
			   const struct long_address *pending, size_t count,
			   struct probe *probes)
{
	const uint32_t *index = layout_words(layout, layout->index_at);

	for (size_t i = 0; i < count; i++) {
		uint32_t levels = pending[i].levels;

		probes[i].key = long_key(layout, family, pending[i].address,
					 family_take_level(family, &levels));
	}
	for (size_t i = 0; i < count; i++) {
		probes[i].first =
			shape_first_slot(shape, index, probes[i].key.digest, 0);
		__builtin_prefetch(layout_slots(layout) + probes[i].first);
	}
	for (size_t i = 0; i < count; i++) {
		probes[i].slot = tagged_slot(layout, shape, family, &probes[i]);
		__builtin_prefetch(
			layout_node(layout, slot_node(family, probes[i].slot)));
	}
}

hot_inline uint32_t confirmed_leaf(const struct layout *layout,
				   const struct family *family, uint64_t slot,
				   struct address address, unsigned int level)
{
	if (level <= family->last_short_level)
		__builtin_unreachable();
	/* Search again if the key differs.  ">" is a branchless "and not". */
	if (unlikely((slot != 0) >
		     node_has_key(layout, family, slot, address, level)))
		slot = find_key(layout, family, address, level).slot;
	/* Node 0 is too short for a key and leaves, so ignore its leaf. */
	return pick(slot, slot_leaf(layout, family, slot, address, level).leaf,
		    0);
}

/* Moves the addresses that need another round to the front, and counts them. */
hot_inline size_t run_round(const struct layout *layout,
			    const struct family *family,
			    struct long_address *pending, size_t count)
{
	const struct layout l = layout_copy(layout);
	struct probe probes[LONG_LOOKUP_ROOM];
	size_t left = 0;

	/* The compiler specialises the first call for the preset. */
	/* NOLINTNEXTLINE(bugprone-branch-clone) */
	if (is_preset(&l))
		find_slots(layout, &l.shape, family, pending, count, probes);
	else
		find_slots(layout, &l.shape, family, pending, count, probes);
	for (size_t i = 0; i < count; i++) {
		struct long_address *one = &pending[i];
		uint32_t leaf = confirmed_leaf(
			layout, family, probes[i].slot, one->address,
			family_take_level(family, &one->levels));

		*one->leaf = pick(leaf, leaf, *one->leaf);
		one->levels = pick(leaf, 0, one->levels);
	}
	for (size_t i = 0; i < count; i++) {
		bool goes_on = pending[i].levels;

		pending[left] = pending[i];
		left += goes_on;
	}
	return left;
}

hot_inline void run(struct long_lookup *long_lookup,
		    const struct family *family)
{
	while (long_lookup->count) {
		long_lookup->fetches += long_lookup->count;
		long_lookup->count =
			run_round(long_lookup->layout, family,
				  long_lookup->pending, long_lookup->count);
	}
}

void long_lookup_run_ipv4(struct long_lookup *long_lookup)
{
	run(long_lookup, &family_ipv4);
}

void long_lookup_run_ipv6(struct long_lookup *long_lookup)
{
	run(long_lookup, &family_ipv6);
}
