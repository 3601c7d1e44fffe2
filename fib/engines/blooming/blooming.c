/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Defines the Blooming Tree engine, with its lookup and its figures. */
#include "fib/engines/blooming/blooming.h"
#include "fib/engines/common/scalar.h"

/* The paper has 1/ln 2 bins a prefix. */
static const struct hashfib_param_info blooming_params[BLOOMING_PARAM_COUNT] = {
	[BLOOMING_BINS] = { "bins", "bins for every 100 prefixes", 100, 3200,
			    144 },
	[BLOOMING_HASH_BITS] = { "hash-bits",
				 "bits that part the prefixes of a bin", 1,
				 MAX_HASH_BITS, MAX_HASH_BITS },
};

/* The indexes of a lookup's counts in batch_counts.own. */
enum {
	COUNT_TREES_QUERIED,
	COUNT_FALSE_POSITIVES
};

struct match {
	uint32_t value;
	unsigned int length; /* 0: from the direct table */
	uint32_t section;
	uint32_t rank;
};

/* Sets `match` and returns true if the tree holds the address's prefix. */
hot_inline bool query(const struct blooming_layout *layout,
		      struct address address, unsigned int length,
		      uint64_t hash, struct match *match,
		      struct batch_counts *counts)
{
	const struct blooming_tree *tree = &layout->trees[length];
	const uint32_t *region = (const uint32_t *)layout;
	struct position position = position_of(tree, hash);
	uint32_t link = shared_load(&region[tree->links_at + position.section]);
	const uint32_t *block = region + layout->blocks_at + link;
	struct section_head head;
	const uint32_t *record;
	uint32_t rank;

	counts->own[COUNT_TREES_QUERIED]++;
	if (link == NO_NODE)
		return false;
	head = section_head(block);
	rank = section_rank(block, head, position);
	if (rank == NO_RANK)
		return false;
	record = block + record_at(head, length, rank);
	counts->fetches++;
	if (!stored_matches(record + 1, address_mask(address, length),
			    length)) {
		counts->own[COUNT_FALSE_POSITIVES]++;
		return false;
	}
	*match = (struct match){ shared_load(record), length, position.section,
				 rank };
	return true;
}

/* The paper queries all trees at once, but we go in turn, longest first. */
hot_inline struct match longest_match(const struct blooming_layout *layout,
				      const struct family *family,
				      struct address address,
				      struct batch_counts *counts)
{
	const uint32_t *direct = (const uint32_t *)layout + layout->direct_at;
	const struct h3_matrix *matrix = &layout->matrix;
	struct match match = { 0 };
	unsigned int hashed = 0;
	uint64_t hash = 0;

	for (unsigned int word = family->width / WORD_BITS; word--;) {
		uint32_t left = shared_load(&layout->occupied[word]);

		while (left) {
			unsigned int top = floor_log2(left);
			unsigned int length = word * WORD_BITS + top + 1;

			left ^= 1U << top;
			hash = hashed ? h3_shorten(matrix, address, hash,
						   hashed, length)
				      : h3_hash(matrix, address, length);
			hashed = length;
			if (query(layout, address, length, hash, &match,
				  counts))
				return match;
		}
	}
	match.value = shared_load(
		&direct[address_bits(address, 0, layout->direct_bits)]);
	return match;
}

hot_inline uint32_t find(const struct region_header *region,
			 const struct family *family, struct address address,
			 struct batch_counts *counts)
{
	return longest_match((const struct blooming_layout *)region, family,
			     address, counts)
		.value;
}

SCALAR_KERNELS(blooming_kernel, find)

static void blooming_stats(const struct engine_state *state,
			   struct hashfib_report *report)
{
	const struct blooming *b = (const struct blooming *)state;

	report_number(report, FIGURE_INSERTED,
		      state->env->counters[FIGURE_INSERTED]);
	blocks_stats(&b->blocks, b->total_keys, b->total_room,
		     b->layout->blocks_at + b->section_words, report);
	report_number(report, FIGURE_DIRECT_BITS, b->layout->direct_bits);
	report_number(report, FIGURE_HASH_BITS, b->hash_bits);
}

static void blooming_explain(const struct engine_state *state,
			     struct address address,
			     struct hashfib_report *report)
{
	const struct blooming *b = (const struct blooming *)state;
	struct batch_counts counts = { 0 };
	struct match match = longest_match(b->layout, state->env->store.family,
					   address, &counts);
	const char *source = "none";

	if (match.length) {
		source = "tree";
		report_number(report, FIGURE_PATH_LEVEL, match.length);
		report_number(report, FIGURE_PATH_SECTION, match.section);
		report_number(report, FIGURE_PATH_RANK, match.rank);
	} else if (match.value != HASHFIB_NO_ROUTE) {
		source = "direct table";
	}
	report_text(report, FIGURE_PATH_SOURCE, source);
	report_number(report, FIGURE_PATH_FALSE_POSITIVES,
		      counts.own[COUNT_FALSE_POSITIVES]);
	report_number(report, FIGURE_PATH_CONFIRMING_READS, counts.fetches);
}

static const struct count_figures count_figures[] = {
	{ FIGURE_CONFIRMING_READS, FIGURE_CONFIRMING_READS_MEAN },
	[1 + COUNT_TREES_QUERIED] = { FIGURE_TREES_QUERIED,
				      FIGURE_TREES_QUERIED_MEAN },
	[1 + COUNT_FALSE_POSITIVES] = { FIGURE_FALSE_POSITIVES,
					FIGURE_FALSE_POSITIVES_MEAN },
};

static const struct engine_ops blooming_ops = {
	.setup = blooming_setup,
	.destroy = blooming_destroy,
	.update = blooming_update,
	.kernel = blooming_kernel,
	.stats = blooming_stats,
	.explain = blooming_explain,
	.count_figures = count_figures,
	.count_kinds = ARRAY_SIZE(count_figures),
};

const struct engine blooming_engine = {
	.info = { "blooming-tree",
		  "a minimal perfect hash for each prefix length" },
	.params = blooming_params,
	.param_count = BLOOMING_PARAM_COUNT,
	.ops = &blooming_ops,
};
