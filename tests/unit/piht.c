/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tests of PIHT alone: rotations, false paths and the paper's averages. */
#include "support.h"

#define KEYS 4000

static void start(struct model *model, int variant, const char *geometry)
{
	seed_random(variant);
	lone_start(model, variant_family(variant), "piht", geometry);
	lone_set(model, 0, KEYS, true);
	ck_assert_int_eq(hashfib_resetup(model->fib), 0);
	hashfib_stats_clear(model->fib);
}

static uint64_t counted(const struct model *model, const char *name)
{
	return figure(model->fib, "lookups", name);
}

/* Adds and withdraws this many keys that the table has never had. */
static void pass_through(const struct model *model, uint32_t keys)
{
	for (uint32_t number = KEYS; number < KEYS + keys; number++) {
		lone_set(model, number, number + 1, true);
		lone_set(model, number, number + 1, false);
	}
}

START_TEST(keys_outlive_rotations)
{
	struct model model;
	uint64_t rotations = 0;

	start(&model, _i, NULL);
	for (uint32_t number = KEYS; number < 2 * KEYS; number++) {
		lone_set(&model, number, number + 1, true);
		if (figure(model.fib, "steps", "rotated") > rotations) {
			rotations++;
			lone_check(&model, 0, KEYS, true);
			lone_check(&model, KEYS, number, false);
			lone_check(&model, number, number + 1, true);
		}
		lone_set(&model, number, number + 1, false);
	}
	ck_assert_uint_gt(rotations, 2);
	/*
	 * A sixteenth of the addresses is free, and each rotation renews them.
	 */
	ck_assert_uint_le(rotations, 16);
	ck_assert_uint_eq(figure(model.fib, "work", "keysCarried"),
			  rotations * KEYS);
	ck_assert_uint_eq(hashfib_resetup_count(model.fib), 0);
	model_free(&model);
}
END_TEST

/* An address that leaves the old tree is free at once. */
START_TEST(replacing_every_key_takes_no_rotation)
{
	struct model model;

	start(&model, _i, NULL);
	for (uint32_t number = 0; number < KEYS; number++) {
		lone_set(&model, number, number + 1, false);
		lone_set(&model, KEYS + number, KEYS + number + 1, true);
	}
	lone_check(&model, 0, KEYS, false);
	lone_check(&model, KEYS, 2 * KEYS, true);
	ck_assert_uint_eq(figure(model.fib, "steps", "inserted"), KEYS);
	model_free(&model);
}
END_TEST

START_TEST(churn_does_not_clog_the_filters)
{
	struct model model;

	start(&model, _i, NULL);
	pass_through(&model, 10 * KEYS);
	lone_check(&model, 20 * KEYS, 21 * KEYS, false);
	ck_assert_uint_lt(counted(&model, "nodesProbed"), KEYS * 11 / 10);
	model_free(&model);
}
END_TEST

START_TEST(a_flapping_key_leaves_no_paths)
{
	struct model model;

	start(&model, _i, NULL);
	for (int flap = 0; flap < 100; flap++)
		pass_through(&model, 1);
	lone_set(&model, KEYS, KEYS + 1, true);
	lone_check(&model, KEYS, KEYS + 1, true);
	ck_assert_uint_lt(counted(&model, "falsePaths"), 3);
	model_free(&model);
}
END_TEST

/* With weak filters and fingerprints, a key is often not the first positive. */
START_TEST(every_positive_child_is_followed)
{
	struct model model;

	start(&model, _i, "branches=2,precision=2,fingerprint-bits=1");
	lone_check(&model, 0, KEYS, true);
	ck_assert_uint_gt(counted(&model, "falsePaths"), KEYS / 4);
	ck_assert_uint_gt(counted(&model, "confirmingReads"), KEYS + KEYS / 8);
	lone_check(&model, KEYS, 2 * KEYS, false);
	model_free(&model);
}
END_TEST

/* A query probes one node a layer, and at most 1 in 32 has a false child. */
START_TEST(a_query_seldom_strays)
{
	static const struct {
		const char *geometry;
		uint64_t layers;
	} trees[] = { { "branches=2", 13 },
		      { "branches=8", 5 },
		      { "branches=32", 3 } };
	uint64_t on_path = trees[_i].layers * KEYS;
	struct model model;

	start(&model, 0, trees[_i].geometry);
	ck_assert_uint_eq(figure(model.fib, "layout", "treeLayers"),
			  trees[_i].layers);
	lone_check(&model, 0, KEYS, true);
	ck_assert_uint_gt(counted(&model, "nodesProbed"), on_path);
	ck_assert_uint_lt(counted(&model, "nodesProbed"), on_path * 105 / 100);
	ck_assert_uint_gt(counted(&model, "falsePaths"), 0);
	ck_assert_uint_lt(counted(&model, "falsePaths"), KEYS / 20);
	ck_assert_uint_eq(counted(&model, "confirmingReads"), KEYS);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("piht");
	TCase *tcase = add_case(suite, "piht");

	tcase_add_loop_test(tcase, keys_outlive_rotations, 0, 2);
	tcase_add_loop_test(tcase, replacing_every_key_takes_no_rotation, 0, 2);
	tcase_add_loop_test(tcase, churn_does_not_clog_the_filters, 0, 2);
	tcase_add_loop_test(tcase, a_flapping_key_leaves_no_paths, 0, 2);
	tcase_add_loop_test(tcase, every_positive_child_is_followed, 0, 2);
	tcase_add_loop_test(tcase, a_query_seldom_strays, 0, 3);
	return suite;
}
