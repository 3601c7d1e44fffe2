/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * layout.h's probe_long() in rounds, each of which takes every address one
 * level further.  No branch waits for a load, so the cache misses overlap.
 */
#include "fib/engines/hashed/kernels/long_lookup.h"

/* What one loop of a round passes on to the next. */
struct trail {
	struct key key;
	uint32_t first;
	uint64_t slot;
};

/* A slot with the key's tag, or 0.  It may be another key's. */
hot_inline uint64_t tagged_slot(const struct layout *layout,
				const struct shape *shape,
				const struct family *family,
				const struct trail *trail)
{
	const uint64_t *slots = layout_slots(layout);
	uint64_t found = 0;

	for (uint32_t choice = 0; choice < shape->choices; choice++) {
		uint32_t first = choice ? first_slot(layout, trail->key, choice)
					: trail->first;

		for (uint32_t at = 0; at < shape->bucket_size; at++) {
			uint64_t slot = shared_load(&slots[first + at]);

			found = pick(slot >> tag_shift(family) ==
					     trail->key.tag,
				     slot, found);
		}
	}
	return found;
}

hot_inline void find_slots(const struct layout *layout,
			   const struct shape *shape,
			   const struct family *family,
			   const struct chased *chased, size_t count,
			   struct trail *trails)
{
	const uint32_t *index = layout_words(layout, layout->index_at);

	for (size_t i = 0; i < count; i++) {
		uint32_t levels = chased[i].levels;

		trails[i].key = long_key(layout, family, chased[i].address,
					 family_take_level(family, &levels));
	}
	for (size_t i = 0; i < count; i++) {
		trails[i].first =
			shape_first_slot(shape, index, trails[i].key.digest, 0);
		__builtin_prefetch(layout_slots(layout) + trails[i].first);
	}
	for (size_t i = 0; i < count; i++) {
		trails[i].slot = tagged_slot(layout, shape, family, &trails[i]);
		__builtin_prefetch(
			layout_node(layout, slot_node(family, trails[i].slot)));
	}
}

hot_inline uint32_t confirmed_leaf(const struct layout *layout,
				   const struct family *family, uint64_t slot,
				   struct address address, unsigned int level)
{
	if (level <= family->last_short_level)
		__builtin_unreachable();
	/* Another key's slot?  ">" is "and not", without a branch between. */
	if (unlikely((slot != 0) >
		     node_has_key(layout, family, slot, address, level)))
		slot = find_key(layout, family, address, level).slot;
	/* Node 0 is too short for a key and leaves. */
	return pick(slot, slot_leaf(layout, family, slot, address, level).leaf,
		    0);
}

/* Returns how many addresses go on; they are then the first. */
hot_inline size_t run_round(const struct layout *layout,
			    const struct family *family, struct chased *chased,
			    size_t count)
{
	const struct layout l = layout_copy(layout);
	struct trail trails[CHASE_ROOM];
	size_t left = 0;

	/* The same call twice: the first is compiled for its constants. */
	/* NOLINTNEXTLINE(bugprone-branch-clone) */
	if (is_usual(&l))
		find_slots(layout, &l.shape, family, chased, count, trails);
	else
		find_slots(layout, &l.shape, family, chased, count, trails);
	for (size_t i = 0; i < count; i++) {
		struct chased *one = &chased[i];
		uint32_t leaf = confirmed_leaf(
			layout, family, trails[i].slot, one->address,
			family_take_level(family, &one->levels));

		*one->leaf = pick(leaf, leaf, *one->leaf);
		one->levels = pick(leaf, 0, one->levels);
	}
	for (size_t i = 0; i < count; i++) {
		bool goes_on = chased[i].levels;

		chased[left] = chased[i];
		left += goes_on;
	}
	return left;
}

hot_inline void run(struct chase *chase, const struct family *family)
{
	while (chase->count) {
		chase->fetches += chase->count;
		chase->count = run_round(chase->layout, family, chase->chased,
					 chase->count);
	}
}

void chase_run_ipv4(struct chase *chase)
{
	run(chase, &family_ipv4);
}

void chase_run_ipv6(struct chase *chase)
{
	run(chase, &family_ipv6);
}
