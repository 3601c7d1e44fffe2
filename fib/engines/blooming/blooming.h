/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The Blooming Tree array: G. Antichi, A. Di Pietro, D. Ficara, S. Giordano, G.
 * Procissi, C. Vairo and F. Vitucci, "IP-Lookup with a Blooming Tree Array: A
 * New Lookup Algorithm for High Performance Routers".
 *
 * The shortest prefixes are expanded into a direct table.  Each longer length
 * has a Blooming Tree, a minimal perfect hash that gives each of its prefixes a
 * rank.  The tree's bins are cut into sections (section.h), and a lookup table
 * links to the sections' blocks.  A tree may also give a rank to a prefix that
 * it does not hold, so the stored prefix confirms each match.
 *
 * Ranks start anew in each section, so an update rebuilds just one section.  If
 * its prefixes cannot be told apart, a re-setup draws a new hash matrix.
 */
#ifndef HASHFIB_BLOOMING_BLOOMING_H
#define HASHFIB_BLOOMING_BLOOMING_H

#include "fib/engines/blooming/h3.h"
#include "fib/engines/blooming/section.h"

enum {
	BLOOMING_BINS,
	BLOOMING_HASH_BITS,
	BLOOMING_PARAM_COUNT
};

/* The header of the region.  Members that end in _at are offsets in words. */
struct blooming_layout {
	struct region_header header;
	/* Bit n - 1 tells whether the tree of length n has a prefix. */
	uint32_t occupied[IPV6_BITS / WORD_BITS];
	uint32_t direct_bits;
	uint32_t direct_at;
	uint32_t blocks_at;
	struct blooming_tree {
		uint32_t sections;
		uint32_t links_at;
	} trees[LENGTHS];
	struct h3_matrix matrix;
};

struct blooming {
	struct blocks blocks;
	struct blooming_layout *layout;
	/* The length of the prefix in each direct entry. */
	uint8_t *direct_lengths;
	size_t direct_entries;
	/* The layers that a tree may have above its counters. */
	unsigned int hash_bits;
	uint32_t keys[LENGTHS];
	uint32_t room[LENGTHS];
	uint64_t total_keys;
	uint64_t total_room;
	/* Counts the keys added since the last setup. */
	uint64_t keys_inserted;
	/* The words that the sections' counters and layers take. */
	uint64_t section_words;
};

hot_inline struct position position_of(const struct blooming_tree *tree,
				       uint64_t hash)
{
	uint64_t bin =
		(hash >> MAX_HASH_BITS) * tree->sections * SECTION_BINS >>
		(64 - MAX_HASH_BITS);

	return (struct position){ bin / SECTION_BINS, bin % SECTION_BINS,
				  (uint32_t)hash };
}

static inline struct position
position_of_prefix(const struct blooming_layout *layout, struct address prefix,
		   unsigned int length)
{
	return position_of(&layout->trees[length],
			   h3_hash(&layout->matrix, prefix, length));
}

/* Fills in `members` from `count` consecutive records. */
void blooming_members(const struct blooming_layout *layout,
		      const uint32_t *records, unsigned int count,
		      unsigned int length, struct section_member *members);

/*
 * Writes `with` into the direct entries under `route` that hold no longer
 * prefix.  Returns how many it wrote.
 */
size_t blooming_cover(struct blooming *b, const struct route *route,
		      const struct route *with);

int blooming_setup(struct engine_env *env, const struct engine_state *old,
		   const struct resetup *why, struct engine_state **state);
void blooming_destroy(struct engine_state *state);
enum figure blooming_update(struct engine_state *state,
			    const struct route *route,
			    const struct resetup **why);

#endif
