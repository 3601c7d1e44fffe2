/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Checks every engine and kernel, in both families, against the reference. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

#define PREFIXES 1500
#define UPDATES 4000
#define MAX_VALUE (HASHFIB_NO_ROUTE - 1)

static void start(struct model *model, int variant, const char *geometry,
		  size_t prefixes)
{
	struct hashfib_opts opts = variant_opts(variant);

	if (geometry)
		opts.geometry = geometry;
	model_init(model, variant_family(variant), &opts, prefixes);
}

START_TEST(grows_widens_and_empties)
{
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, PREFIXES);
	model_check(&model, 0, model.count);
	/* With three values most leaves merge, and updates split them again. */
	model_churn(&model, UPDATES / 2, 80, 3);
	model_churn(&model, UPDATES / 4, 60, 1000);
	model_churn(&model, UPDATES / 4, 60, MAX_VALUE);
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	model_churn(&model, UPDATES / 2, 10, 1000);
	for (size_t i = 0; i < model.count; i++)
		ck_assert_int_eq(model_set(&model, i, HASHFIB_NO_ROUTE), 0);
	ck_assert_uint_eq(hashfib_count(model.fib), 0);
	model_check(&model, 0, model.count);
	model_free(&model);
}
END_TEST

START_TEST(small_tables)
{
	seed_random(_i);
	for (size_t prefixes = 4; prefixes < 200; prefixes += prefixes / 2) {
		struct model model;

		start(&model, _i, NULL, prefixes);
		model_churn(&model, 8 * prefixes, 60, 300);
		model_free(&model);
	}
}
END_TEST

START_TEST(values_at_the_edges_of_each_width)
{
	static const uint32_t edges[] = {
		0,     125,	      126,	     127,	254,	  255,
		256,   32765,	      32766,	     32767,	65534,	  65535,
		65536, INT32_MAX - 2, INT32_MAX - 1, INT32_MAX, MAX_VALUE
	};
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, 200);
	for (size_t e = 0; e < ARRAY_SIZE(edges); e++) {
		for (size_t i = 0; i < model.count; i += 1 + pick_below(3))
			ck_assert_int_eq(model_set(&model, i, edges[e]), 0);
		model_check(&model, 0, model.count);
		ck_assert_int_eq(hashfib_resetup(model.fib), 0);
		model_check(&model, 0, model.count);
	}
	model_free(&model);
}
END_TEST

START_TEST(tight_geometry_takes_every_step)
{
	const char *engine = variant_opts(_i).engine;
	struct model model;

	seed_random(_i);
	start(&model, _i, tight_opts(_i).geometry, PREFIXES);
	model_churn(&model, 3 * (size_t)UPDATES, 65, 1000);
	check_every_step(model.fib, engine);
	model_free(&model);
}
END_TEST

/* Tries each parameter alone, at its limits and at an odd value between. */
START_TEST(extreme_parameters)
{
	const char *engine = variant_opts(_i).engine;
	const struct hashfib_param_info *param;

	seed_random(_i);
	for (size_t p = 0; (param = hashfib_param_at(engine, p)); p++) {
		uint32_t values[] = { param->min,
				      MIN(param->min + 2, param->max),
				      param->max };

		for (size_t v = 0; v < ARRAY_SIZE(values); v++) {
			struct model model;
			char geometry[64];

			snprintf(geometry, sizeof(geometry), "%s=%u",
				 param->name, values[v]);
			start(&model, _i, geometry, 300);
			/* Two keys with one hash cannot share one slot. */
			model.may_refuse = !strcmp(engine, "single-hash") &&
					   !strcmp(geometry, "bucket-size=1");
			model_churn(&model, 900, 70, 1000);
			model_free(&model);
		}
	}
}
END_TEST

/*
 * Takes the widest direct table, or the direct keys, through every leaf width.
 */
START_TEST(large_table)
{
	static const uint32_t limits[] = { 3,	  127,	     1000,
					   32768, INT32_MAX, MAX_VALUE };
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, PREFIXES / 2);
	model_add_fillers(&model, 100);
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++)
		model_churn(&model, UPDATES / 3, 60, limits[i]);
	model_check_fillers(&model, 100);
	model_free(&model);
}
END_TEST

START_TEST(a_value_for_every_route)
{
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, 100);
	model_add_fillers(&model, FILLERS);
	model_churn(&model, 200, 60, FILLERS);
	model_check_fillers(&model, FILLERS);
	model_free(&model);
}
END_TEST

START_TEST(chain_of_every_length)
{
	struct model model;
	unsigned int width = variant_family(_i) == HASHFIB_IPV4 ? 32 : 128;
	uint64_t path[2];

	seed_random(_i);
	start(&model, _i, NULL, width + 1);
	path[0] = random_bits();
	path[1] = random_bits();
	for (unsigned int length = 0; length <= width; length++) {
		struct ip_prefix *prefix = &model.prefixes[length];

		memcpy(prefix->address, path, width / 8);
		prefix->length = length;
		fill_from(prefix->address, length, width, false);
		ck_assert_int_eq(model_set(&model, length, length), 0);
	}
	for (unsigned int length = width + 1; length--;) {
		model_check(&model, 0, model.count);
		ck_assert_int_eq(model_set(&model, length, HASHFIB_NO_ROUTE),
				 0);
	}
	model_churn(&model, UPDATES / 4, 30, 1000);
	model_free(&model);
}
END_TEST

/* Adds or withdraws lone routes from `first` up to `end`, at another length. */
static void set_length(struct model *model, uint32_t first, uint32_t end,
		       unsigned int length, bool present)
{
	for (uint32_t number = first; number < end; number++) {
		model->prefixes[0] = lone_prefix(model, number);
		model->prefixes[0].length = length;
		model->values[0] = present ? HASHFIB_NO_ROUTE : 1;
		expect(!model_set(model, 0, present ? 1 : HASHFIB_NO_ROUTE),
		       "an update failed");
	}
}

/*
 * A few routes of each length come and go in turn.  Making room for one length
 * must not take it from another.
 */
START_TEST(passing_lengths_force_few_resetups)
{
	enum {
		ROUTES = 3000,
		BURST = 40,
		ROUNDS = 10
	};
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, 1);
	lone_set(&model, 0, ROUTES, true);
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	for (int round = 0; round < ROUNDS; round++) {
		/* The first rounds may make room. */
		if (round == ROUNDS / 2)
			hashfib_stats_clear(model.fib);
		for (unsigned int length = 25; length <= 32; length++) {
			set_length(&model, ROUTES, ROUTES + BURST, length,
				   true);
			set_length(&model, ROUTES, ROUTES + BURST, length,
				   false);
		}
	}
	ck_assert_uint_le(hashfib_resetup_count(model.fib), 2);
	lone_check(&model, 0, ROUTES, true);
	model_free(&model);
}
END_TEST

/* Each re-setup passes over the whole table, however rare the length. */
START_TEST(a_new_length_takes_few_resetups)
{
	enum {
		ROUTES = 6400,
		MORE = ROUTES / 32,
		LENGTH = 28
	};
	struct model model;

	seed_random(_i);
	start(&model, _i, NULL, 1);
	lone_set(&model, 0, ROUTES, true);
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	hashfib_stats_clear(model.fib);
	set_length(&model, ROUTES, ROUTES + MORE, LENGTH, true);
	ck_assert_uint_le(figure(model.fib, "resetups", "growth"), 2);
	lone_check(&model, 0, ROUTES, true);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("conformance");
	TCase *tcase = add_case(suite, "engines");
	TCase *lengths = add_case(suite, "lengths");
	int count = variant_count();
	/* Under emulation, the default engine alone takes the long tests. */
	int slow = getenv("HASHFIB_TEST_BRIEF") ? 2 : count;

	tcase_add_loop_test(tcase, grows_widens_and_empties, 0, slow);
	tcase_add_loop_test(tcase, small_tables, 0, count);
	tcase_add_loop_test(tcase, values_at_the_edges_of_each_width, 0, count);
	tcase_add_loop_test(tcase, tight_geometry_takes_every_step, 0, slow);
	tcase_add_loop_test(tcase, extreme_parameters, 0, slow);
	tcase_add_loop_test(tcase, large_table, 0, slow);
	tcase_add_loop_test(tcase, a_value_for_every_route, 0, slow);
	tcase_add_loop_test(tcase, chain_of_every_length, 0, count);
	tcase_add_loop_test(lengths, passing_lengths_force_few_resetups, 0,
			    slow);
	tcase_add_loop_test(lengths, a_new_length_takes_few_resetups, 0, slow);
	return suite;
}
