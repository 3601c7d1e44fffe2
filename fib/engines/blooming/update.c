/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Blooming Tree array's updates. */
#include "fib/engines/blooming/blooming.h"

static const struct resetup new_matrix[] = {
	[SECTION_OUT_OF_BITS] = { FIGURE_FORCED,
				  "new matrix: the hash bits ran out", false },
	[SECTION_CROWDED] = { FIGURE_FORCED, "new matrix: a section is full",
			      false },
};

size_t blooming_cover(struct blooming *b, const struct route *route,
		      const struct route *with)
{
	unsigned int bits = b->layout->direct_bits;
	uint32_t *values = blocks_region(&b->blocks) + b->layout->direct_at;
	size_t first = address_bits(route->prefix, 0, bits);
	size_t written = 0;

	for (size_t i = 0; i < (size_t)1 << (bits - route->length); i++) {
		if (b->direct_lengths[first + i] > route->length)
			continue;
		b->direct_lengths[first + i] = with->length;
		shared_store(&values[first + i], with->value);
		written++;
	}
	return written;
}

static void update_direct(struct blooming *b, const struct route *route)
{
	struct route with = *route;

	if (route->value == HASHFIB_NO_ROUTE)
		with = store_match(&b->blocks.state.env->store, route->prefix,
				   route->length);
	blocks_note_written(&b->blocks, blooming_cover(b, route, &with));
}

void blooming_members(const struct blooming_layout *layout,
		      const uint32_t *records, unsigned int count,
		      unsigned int length, struct section_member *members)
{
	for (unsigned int i = 0; i < count; i++) {
		const uint32_t *record = records + i * record_words(length);
		struct address prefix = stored_read(record + 1, length);

		members[i] = member_of(
			position_of_prefix(layout, prefix, length), record);
	}
}

/* The section that a route falls into, as it is before the update. */
struct location {
	struct position position;
	uint32_t *link;
	uint32_t *block;
	struct section_head head;
	/* The rank of the route's own record, or NO_RANK if it has none. */
	uint32_t rank;
};

static struct location locate(struct blooming *b, const struct route *route)
{
	unsigned int length = route->length;
	struct location location = {
		.position =
			position_of_prefix(b->layout, route->prefix, length),
		.rank = NO_RANK,
	};
	uint32_t rank;

	location.link = blocks_region(&b->blocks) +
			b->layout->trees[length].links_at +
			location.position.section;
	location.block = arena_node(&b->blocks.arena, *location.link);
	if (*location.link == NO_NODE)
		return location;
	location.head = section_head(location.block);
	rank = section_rank(location.block, location.head, location.position);
	if (rank != NO_RANK &&
	    stored_matches(location.block +
				   record_at(location.head, length, rank) + 1,
			   route->prefix, length))
		location.rank = rank;
	return location;
}

/* Adds or removes the route; returns NULL, or why that takes a re-setup. */
static const struct resetup *rebuild(struct blooming *b,
				     const struct location *location,
				     const struct route *route)
{
	unsigned int length = route->length;
	unsigned int count = section_keys(location->head);
	unsigned int old_size = record_at(location->head, length, count);
	unsigned int records_at = record_at(location->head, length, 0);
	uint32_t record[1 + MAX_KEY_WORDS] = { route->value };
	struct section_member members[MAX_SECTION_KEYS + 1];
	struct section_image image;
	enum section_fault fault;

	blooming_members(b->layout, location->block + records_at, count, length,
			 members);
	stored_write(record + 1, route->prefix, length);
	if (location->rank == NO_RANK)
		members[count++] = member_of(location->position, record);
	else
		members[location->rank] = members[--count];
	fault = section_build(members, count, length, b->hash_bits, &image);
	if (fault)
		return &new_matrix[fault];
	if (!blocks_replace(&b->blocks, location->link, old_size, image.words,
			    image.size))
		return &blocks_full;
	b->section_words += image.on_chip_words;
	b->section_words -= location->head.counters ? records_at : 0;
	return NULL;
}

static void count_key(struct blooming *b, unsigned int length, int change)
{
	b->keys[length] += change;
	b->total_keys += change;
	b->keys_inserted += change > 0;
	packed_set(b->layout->occupied, length - 1, 0, b->keys[length] > 0);
}

enum figure blooming_update(struct engine_state *state,
			    const struct route *route,
			    const struct resetup **why)
{
	struct blooming *b = (struct blooming *)state;
	unsigned int length = route->length;
	struct location location;
	bool adds;

	region_advance(&b->layout->header);
	if (length <= b->layout->direct_bits) {
		update_direct(b, route);
		return FIGURE_IN_PLACE;
	}
	location = locate(b, route);
	adds = location.rank == NO_RANK;
	if (!adds && route->value != HASHFIB_NO_ROUTE) {
		shared_store(&location.block[record_at(location.head, length,
						       location.rank)],
			     route->value);
		blocks_note_written(&b->blocks, 1);
		return FIGURE_IN_PLACE;
	}
	if (adds && b->keys[length] == b->room[length])
		*why = &length_full;
	else
		*why = rebuild(b, &location, route);
	if (*why)
		return FIGURE_BY_RESETUP;
	count_key(b, length, adds ? 1 : -1);
	return adds ? FIGURE_INSERTED : FIGURE_IN_PLACE;
}
