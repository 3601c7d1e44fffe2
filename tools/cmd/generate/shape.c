/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Draws prefixes that resemble the Internet's.
 *
 * A new prefix copies the first bits of an earlier one and draws the rest, so
 * that busy regions attract more prefixes, as real allocations do when they are
 * split up.  It is drawn again until it lies inside a shorter prefix, or
 * outside all of them, whichever was chosen for it.  It may then start a run of
 * adjacent prefixes.
 *
 * The counts by length are those of AS3333's full table of 11 May 2026, as
 * collected by RIPE RIS.  The other weights are fitted to the number of blocks
 * that this table occupies.  An address here is only its first 64 bits.
 */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cmd/generate/shape.h"
#include "tools/common/memory.h"

#define WORD_BITS 64
#define IPV4(a, b, c)                                                          \
	((uint64_t)(a) << 56 | (uint64_t)(b) << 48 | (uint64_t)(c) << 40)
#define IPV6(a, b) ((uint64_t)(a) << 48 | (uint64_t)(b) << 32)

/*
 * After these numbers of failed draws, a prefix gives up first its chosen
 * nesting, then its place near an earlier prefix, and then its length.
 */
#define NESTING_TRIES 24
#define CLUSTER_TRIES 28
#define CROWDED_CLUSTER_TRIES 2
#define LENGTH_TRIES 64
/*
 * When this many prefixes in a row find no room outside the others, the address
 * space counts as covered.
 */
#define COVERED_MISSES 64

/* Lists of these end with a zero weight or length. */
struct length_share {
	unsigned int length;
	unsigned int weight;
	/* How many of these lie within no shorter prefix. */
	unsigned int outermost;
};

struct locality {
	/* How many bits are copied from an earlier prefix. */
	unsigned int bits;
	unsigned int weight;
};

struct block {
	uint64_t address;
	unsigned int length;
};

struct model {
	const struct length_share *lengths;
	const struct locality *localities;
	const struct block *space;
	size_t blocks;
	const struct block *reserved;
	/* Prefixes of at least this length come in runs of adjacent ones. */
	unsigned int run_length;
	/* The chance that a run goes on. */
	unsigned int run_percent;
};

static const struct length_share ipv4_lengths[] = {
	{ 8, 16, 16 },	       { 9, 14, 9 },	       { 10, 39, 39 },
	{ 11, 95, 90 },	       { 12, 297, 263 },       { 13, 584, 487 },
	{ 14, 1201, 1012 },    { 15, 2129, 1623 },     { 16, 13635, 10810 },
	{ 17, 8347, 4516 },    { 18, 13387, 7162 },    { 19, 25516, 14916 },
	{ 20, 45627, 20961 },  { 21, 52463, 22939 },   { 22, 113741, 60643 },
	{ 23, 107869, 46080 }, { 24, 657365, 324981 }, { 0, 0, 0 },
};

static const struct length_share ipv6_lengths[] = {
	{ 19, 1, 1 },	     { 20, 14, 14 },	   { 21, 3, 3 },
	{ 22, 6, 6 },	     { 23, 6, 6 },	   { 24, 42, 35 },
	{ 25, 12, 12 },	     { 26, 17, 12 },	   { 27, 18, 16 },
	{ 28, 161, 127 },    { 29, 5435, 5372 },   { 30, 827, 426 },
	{ 31, 341, 214 },    { 32, 26740, 24651 }, { 33, 5407, 1106 },
	{ 34, 5197, 1130 },  { 35, 1837, 574 },	   { 36, 9424, 4125 },
	{ 37, 1208, 280 },   { 38, 2677, 1269 },   { 39, 1829, 259 },
	{ 40, 23096, 6920 }, { 41, 1697, 515 },	   { 42, 2924, 912 },
	{ 43, 1453, 668 },   { 44, 24860, 7137 },  { 45, 4511, 763 },
	{ 46, 5640, 1907 },  { 47, 8925, 2177 },   { 48, 111866, 47404 },
	{ 0, 0, 0 },
};

static const struct locality ipv4_localities[] = {
	{ 0, 2 }, { 12, 2 }, { 16, 100 }, { 20, 100 }, { 0, 0 },
};

static const struct locality ipv6_localities[] = {
	{ 0, 1 }, { 24, 2 }, { 32, 60 }, { 40, 100 }, { 0, 0 },
};

static const struct block ipv4_space[] = { { 0, 0 } };

/* The regional registries' main blocks. */
static const struct block ipv6_space[] = {
	{ IPV6(0x2001, 0), 16 }, { IPV6(0x2400, 0), 12 },
	{ IPV6(0x2600, 0), 12 }, { IPV6(0x2800, 0), 12 },
	{ IPV6(0x2a00, 0), 12 }, { IPV6(0x2a10, 0), 12 },
	{ IPV6(0x2c00, 0), 12 },
};

/* Special-purpose space stays free for a test network's links and next hops. */
static const struct block ipv4_reserved[] = {
	{ IPV4(0, 0, 0), 8 },
	{ IPV4(10, 0, 0), 8 },
	{ IPV4(100, 64, 0), 10 },
	{ IPV4(127, 0, 0), 8 },
	{ IPV4(169, 254, 0), 16 },
	{ IPV4(172, 16, 0), 12 },
	{ IPV4(192, 0, 0), 22 },
	{ IPV4(192, 168, 0), 16 },
	{ IPV4(198, 18, 0), 15 },
	{ IPV4(198, 51, 100), 24 },
	{ IPV4(203, 0, 113), 24 },
	{ IPV4(224, 0, 0), 3 },
	{ 0, 0 },
};

static const struct block ipv6_reserved[] = {
	{ IPV6(0x2001, 0), 23 }, { IPV6(0x2001, 0xdb8), 32 }, { IPV6(0, 0), 3 },
	{ IPV6(0x4000, 0), 2 },	 { IPV6(0x8000, 0), 1 },      { 0, 0 },
};

static const struct model models[FAMILIES] = {
	{ ipv4_lengths, ipv4_localities, ipv4_space, ARRAY_SIZE(ipv4_space),
	  ipv4_reserved, 17, 80 },
	{ ipv6_lengths, ipv6_localities, ipv6_space, ARRAY_SIZE(ipv6_space),
	  ipv6_reserved, 33, 76 },
};

enum nesting {
	OUTERMOST,
	NESTED,
	EITHER,
};

static uint64_t mask_of(unsigned int length)
{
	return length ? UINT64_MAX << (WORD_BITS - length) : 0;
}

static struct ip_prefix prefix_of(const struct shape *shape, struct block block)
{
	struct ip_prefix prefix = { .family = shape->family,
				    .length = block.length };
	uint64_t bytes = htobe64(block.address);

	memcpy(prefix.address, &bytes, sizeof(bytes));
	return prefix;
}

void shape_init(struct shape *shape, enum hashfib_family family,
		uint64_t *random)
{
	*shape = (struct shape){ .family = family,
				 .random = random,
				 .seen = trie_new() };
}

void shape_release(struct shape *shape)
{
	trie_free(shape->seen);
	free(shape->all.at);
	free(shape->outermost.at);
}

static void add_anchor(struct anchors *anchors, uint64_t address)
{
	anchors->at = xgrow(anchors->at, &anchors->capacity, anchors->count,
			    sizeof(address));
	anchors->at[anchors->count++] = address;
}

void shape_add(struct shape *shape, const struct ip_prefix *prefix)
{
	uint64_t bytes;

	if (trie_set(shape->seen, prefix, 0) != TRIE_NONE)
		return;
	memcpy(&bytes, prefix->address, sizeof(bytes));
	add_anchor(&shape->all, be64toh(bytes));
}

static bool is_reserved(const struct model *model, struct block block)
{
	for (const struct block *other = model->reserved; other->length;
	     other++)
		if (!((block.address ^ other->address) & mask_of(block.length) &
		      mask_of(other->length)))
			return true;
	return false;
}

static bool try_add(struct shape *shape, struct block block,
		    enum nesting nesting)
{
	struct ip_prefix prefix = prefix_of(shape, block);
	unsigned int length;
	bool covered;

	if (is_reserved(&models[family_index(shape->family)], block))
		return false;
	covered = trie_match(shape->seen, &prefix, &length) != TRIE_NONE;
	if ((covered && length == block.length) ||
	    nesting == (covered ? OUTERMOST : NESTED))
		return false;
	shape_add(shape, &prefix);
	if (!covered) {
		add_anchor(&shape->outermost, block.address);
		shape->misses = 0;
	}
	return true;
}

/*
 * Draws the region for a new prefix, which lies around an earlier prefix or is
 * a registry's block.
 */
static struct block draw_region(struct shape *shape, unsigned int length,
				const struct anchors *anchors)
{
	const struct model *model = &models[family_index(shape->family)];
	const struct locality *locality;
	uint64_t pick = 0;

	for (locality = model->localities;
	     locality->weight && locality->bits < length; locality++)
		pick += locality->weight;
	pick = random_below(shape->random, pick);
	for (locality = model->localities; pick >= locality->weight; locality++)
		pick -= locality->weight;
	if (!anchors || !anchors->count || !locality->bits)
		return model->space[random_below(shape->random, model->blocks)];
	return (struct block){
		anchors->at[random_below(shape->random, anchors->count)],
		locality->bits
	};
}

static struct block draw(struct shape *shape, unsigned int length,
			 enum nesting nesting)
{
	const struct anchors *anchors = &shape->all;
	bool crowded = shape->misses > COVERED_MISSES;
	unsigned int cluster_tries =
		crowded ? CROWDED_CLUSTER_TRIES : CLUSTER_TRIES;

	if (crowded)
		nesting = EITHER;
	shape->misses += nesting == OUTERMOST;
	if (nesting == OUTERMOST && shape->outermost.count)
		anchors = &shape->outermost;
	for (unsigned int tries = 1;; tries++) {
		struct block region = draw_region(
			shape, length, tries <= cluster_tries ? anchors : NULL);
		uint64_t kept = mask_of(region.length);
		uint64_t address = (region.address & kept) |
				   (random_next(shape->random) & ~kept);
		struct block block = { address & mask_of(length), length };

		if (try_add(shape, block,
			    tries <= NESTING_TRIES ? nesting : EITHER))
			return block;
		if (tries % LENGTH_TRIES == 0 && length < WORD_BITS &&
		    length < family_bits(shape->family))
			length++;
	}
}

static enum nesting draw_nesting(struct shape *shape,
				 const struct length_share *share)
{
	return random_below(shape->random, share->weight) < share->outermost
		       ? OUTERMOST
		       : NESTED;
}

/* Adds prefixes of one length until there are `goal` of all lengths. */
static void fill_length(struct shape *shape, const struct length_share *share,
			uint64_t goal, uint64_t total)
{
	const struct model *model = &models[family_index(shape->family)];
	enum nesting nesting = EITHER;
	struct block block = { 0, 0 };

	/* Gaps too small for the last length may suit this one. */
	shape->misses = 0;
	while (shape->all.count < goal) {
		bool in_run = block.length >= model->run_length &&
			      random_chance(shape->random, model->run_percent);

		/* Subtracting the mask steps to the next block of this size. */
		block.address -= mask_of(block.length);
		if (!in_run || !try_add(shape, block, nesting)) {
			nesting = draw_nesting(shape, share);
			block = draw(shape, share->length, nesting);
		}
		if (shape->all.count % PROGRESS_STRIDE == 0)
			progress_show(family_name(shape->family),
				      shape->all.count, "prefixes",
				      (double)shape->all.count / (double)total);
	}
}

static uint64_t total_weight(const struct model *model)
{
	uint64_t total = 0;

	for (const struct length_share *share = model->lengths; share->weight;
	     share++)
		total += share->weight;
	return total;
}

void shape_fill(struct shape *shape, uint64_t count)
{
	const struct model *model = &models[family_index(shape->family)];
	uint64_t total = total_weight(model);
	uint64_t weight = 0;

	/*
	 * The shortest prefixes come first, so that a prefix's nesting cannot
	 * change after it is drawn.
	 */
	for (const struct length_share *share = model->lengths; share->weight;
	     share++) {
		/*
		 * A length fills at most half of its possible prefixes, and
		 * leaves the rest of its share to the next length.
		 */
		uint64_t most =
			shape->all.count + (UINT64_C(1) << (share->length - 1));
		uint64_t goal;

		weight += share->weight;
		goal = count * weight / total;
		fill_length(shape, share, MIN(goal, most), count);
	}
	status_line_clear();
}

struct ip_prefix shape_fresh(struct shape *shape)
{
	const struct model *model = &models[family_index(shape->family)];
	const struct length_share *share = model->lengths;
	uint64_t pick = random_below(shape->random, total_weight(model));

	for (; pick >= share->weight; share++)
		pick -= share->weight;
	return prefix_of(
		shape, draw(shape, share->length, draw_nesting(shape, share)));
}
