/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tests of the Blooming Tree array alone: ranks, H3, and new matrices. */
#include "fib/base/random.h"
#include "fib/engines/blooming/blooming.h"
#include "support.h"

#define KEYS 10000

/* Each member's record is its number, so that a rank can be traced back. */
static enum section_fault build(const struct position *positions,
				unsigned int count, unsigned int hash_bits,
				struct section_image *image)
{
	struct section_member members[MAX_SECTION_KEYS + 1];
	uint32_t numbers[MAX_SECTION_KEYS + 1];

	for (unsigned int i = 0; i < count; i++) {
		numbers[i] = i;
		members[i] = member_of(positions[i], &numbers[i]);
	}
	return section_build(members, count, 0, hash_bits, image);
}

static void check_ranks(const struct position *positions, unsigned int count,
			const struct section_image *image)
{
	struct section_head head = section_head(image->words);

	for (unsigned int i = 0; i < count; i++) {
		uint32_t rank = section_rank(image->words, head, positions[i]);

		expect(rank < count &&
			       image->words[record_at(head, 0, rank)] == i,
		       "member %u of %u has rank %u", i, count, rank);
	}
}

START_TEST(a_section_is_a_minimal_perfect_hash)
{
	struct position positions[MAX_SECTION_KEYS];
	struct section_image image;

	seed_random(0);
	for (unsigned int round = 0; round < 5000; round++) {
		unsigned int count = 1 + round % MAX_SECTION_KEYS;
		unsigned int bins = 1 + pick_below(SECTION_BINS);

		for (unsigned int i = 0; i < count; i++)
			positions[i] = (struct position){
				.bin = SECTION_BINS - 1 - pick_below(bins),
				.path = random_bits(),
			};
		expect(!build(positions, count, MAX_HASH_BITS, &image),
		       "no section");
		check_ranks(positions, count, &image);
	}
}
END_TEST

START_TEST(a_tree_is_as_deep_as_its_keys_need)
{
	struct section_image image;

	for (unsigned int bits = 1; bits <= MAX_HASH_BITS; bits++) {
		struct position positions[] = {
			{ .path = 0 },
			{ .path = 1U << (MAX_HASH_BITS - bits) },
			{ .path = UINT32_MAX },
		};
		unsigned int count = bits == 1 ? 2 : 3;

		ck_assert_int_eq(build(positions, count, bits - 1, &image),
				 SECTION_OUT_OF_BITS);
		ck_assert_int_eq(build(positions, count, bits, &image),
				 SECTION_BUILT);
		check_ranks(positions, count, &image);
	}
}
END_TEST

START_TEST(a_crowded_section_is_refused)
{
	struct position positions[MAX_SECTION_KEYS + 1];
	struct section_image image;

	/* Each pair takes a branch of the greatest depth. */
	for (unsigned int i = 0; i < ARRAY_SIZE(positions); i++)
		positions[i] = (struct position){ .bin = i / 2 % SECTION_BINS,
						  .path = i };
	ck_assert_int_eq(
		build(positions, 2 * SECTION_BINS, MAX_HASH_BITS, &image),
		SECTION_CROWDED);
	ck_assert_int_eq(
		build(positions, ARRAY_SIZE(positions), MAX_HASH_BITS, &image),
		SECTION_CROWDED);
}
END_TEST

/* A reader may meet any bits in a block that has been reused. */
START_TEST(a_stale_block_gives_a_rank_within_bounds)
{
	uint32_t block[HEAD_WORDS + MAX_TREE_WORDS];

	seed_random(0);
	for (int round = 0; round < 100000; round++) {
		struct position position = { .bin = pick_below(SECTION_BINS),
					     .path = random_bits() };
		uint32_t rank;

		for (size_t i = 0; i < ARRAY_SIZE(block); i++)
			block[i] =
				pick_below(4) ? random_bits() : -pick_below(2);
		rank = section_rank(block, section_head(block), position);
		expect(rank == NO_RANK || rank < MAX_SECTION_KEYS, "rank %u",
		       rank);
	}
}
END_TEST

/* The paper's Equation 2: the XOR of a row for each bit that is set. */
START_TEST(h3_is_the_xor_of_rows)
{
	struct h3_matrix matrix;
	uint64_t random = 1;
	struct address address = { random_next(&random), random_next(&random) };
	uint64_t sum = 0;
	uint64_t whole;

	h3_draw(&matrix, &random);
	whole = h3_hash(&matrix, address, IPV6_BITS);
	for (unsigned int length = 1; length < IPV6_BITS; length++) {
		unsigned int bit = length - 1;
		unsigned int value = H3_DIGIT_VALUES / 2 >> bit % H3_DIGIT_BITS;

		if (address_bits(address, bit, 1))
			sum ^= matrix.sums[bit / H3_DIGIT_BITS][value];
		ck_assert_uint_eq(h3_hash(&matrix, address, length), sum);
		ck_assert_uint_eq(
			h3_shorten(&matrix, address, whole, IPV6_BITS, length),
			sum);
	}
}
END_TEST

START_TEST(a_new_matrix_is_a_forced_resetup)
{
	const struct hashfib_resetup_info *latest;
	struct hashfib_report *report;
	struct model model;
	uint32_t count = 0;

	seed_random(_i);
	lone_start(&model, variant_family(_i), "blooming-tree", "hash-bits=1");
	for (; !figure(model.fib, "resetups", "forced"); count++) {
		ck_assert_uint_lt(count, KEYS);
		lone_set(&model, count, count + 1, true);
	}
	ck_assert_int_eq(hashfib_stats(model.fib, &report), 0);
	latest = hashfib_report_resetup(report, 0);
	ck_assert_str_eq(latest->cause, "forced");
	ck_assert_str_eq(latest->reason, "new matrix: the hash bits ran out");
	hashfib_report_free(report);
	lone_check(&model, 0, count, true);

	/* The table must take more hash bits, not one matrix after another. */
	lone_set(&model, count, KEYS, true);
	lone_check(&model, 0, KEYS, true);
	ck_assert_uint_gt(figure(model.fib, "layout", "hashBits"), 1);
	ck_assert_uint_lt(figure(model.fib, "resetups", "forced"), 50);
	model_free(&model);
}
END_TEST

/* Half of the bins are empty, and the trees reject a few more absent keys. */
START_TEST(false_positives_are_confirmed_away)
{
	struct model model;
	uint64_t positives;

	seed_random(_i);
	lone_start(&model, variant_family(_i), "blooming-tree", NULL);
	lone_set(&model, 0, KEYS, true);
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	ck_assert_uint_eq(figure(model.fib, "layout", "directBits"), 15);
	lone_check(&model, 0, KEYS, true);
	ck_assert_uint_eq(figure(model.fib, "lookups", "falsePositives"), 0);
	lone_check(&model, KEYS, 2 * KEYS, false);
	positives = figure(model.fib, "lookups", "falsePositives");
	ck_assert_uint_gt(positives, KEYS * 35 / 100);
	ck_assert_uint_lt(positives, KEYS * 50 / 100);
	ck_assert_uint_eq(figure(model.fib, "lookups", "confirmingReads"),
			  KEYS + positives);
	ck_assert_uint_eq(figure(model.fib, "lookups", "treesQueried"),
			  2 * KEYS);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("blooming");
	TCase *tcase = add_case(suite, "blooming");

	tcase_add_test(tcase, a_section_is_a_minimal_perfect_hash);
	tcase_add_test(tcase, a_tree_is_as_deep_as_its_keys_need);
	tcase_add_test(tcase, a_crowded_section_is_refused);
	tcase_add_test(tcase, a_stale_block_gives_a_rank_within_bounds);
	tcase_add_test(tcase, h3_is_the_xor_of_rows);
	tcase_add_loop_test(tcase, a_new_matrix_is_a_forced_resetup, 0, 2);
	tcase_add_loop_test(tcase, false_positives_are_confirmed_away, 0, 2);
	return suite;
}
