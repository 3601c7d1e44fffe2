/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tests the public interface apart from lookups: bad input, scans, reports. */
#include <errno.h>
#include <string.h>

#include "support.h"

#define PREFIXES 2000

static void start_full(struct model *model, int variant)
{
	struct hashfib_opts opts;

	seed_random(variant);
	opts = variant_opts(variant);
	model_init(model, variant_family(variant), &opts, PREFIXES);
	for (size_t i = 0; i < model->count; i++)
		expect(!model_set(model, i, i), "an insert failed");
}

START_TEST(bad_options_are_explained)
{
	static const char *const cases[][3] = {
		{ "cuckoo", "",
		  "unknown engine \"cuckoo\"; there are ap-hash-e" },
		{ NULL, "bucket=2",
		  "no parameter \"bucket\"; it has bucket-size" },
		{ NULL, "=2", "no parameter \"\"" },
		{ NULL, "load=50,hit-bits=9", "from 1 to 8, not \"9\"" },
		{ NULL, "bucket-size=0", "bucket-size takes a number from 1" },
		{ NULL, "load", "load takes a number" },
		{ NULL, "load=-50", "not \"-50\"" },
		{ NULL, "load=50x", "not \"50x\"" },
		{ NULL, "load=18446744073709551666", "load takes a number" },
	};
	struct hashfib_opts opts = { .size = sizeof(opts) };
	struct hashfib *fib;
	char why[200];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		opts.engine = cases[i][0];
		opts.geometry = cases[i][1];
		ck_assert_int_eq(hashfib_opts_check(&opts, why, sizeof(why)),
				 -EINVAL);
		ck_assert_msg(strstr(why, cases[i][2]), "got: %s", why);
		ck_assert_int_eq(hashfib_opts_check(&opts, why, 5), -EINVAL);
		ck_assert_uint_eq(strlen(why), 4);
		ck_assert_int_eq(hashfib_new(&fib, HASHFIB_IPV4, &opts),
				 -EINVAL);
	}
	ck_assert_int_eq(hashfib_new(&fib, 5, NULL), -EINVAL);
}
END_TEST

START_TEST(options_of_a_later_release)
{
	struct {
		struct hashfib_opts known;
		uint64_t later;
	} opts = { .known.size = sizeof(opts) };

	ck_assert_int_eq(hashfib_opts_check(&opts.known, NULL, 0), 0);
	opts.later = 1;
	ck_assert_int_eq(hashfib_opts_check(&opts.known, NULL, 0), -EINVAL);
	opts.known.size = 0;
	ck_assert_int_eq(hashfib_opts_check(&opts.known, NULL, 0), -EINVAL);
}
END_TEST

START_TEST(bad_routes_are_refused)
{
	static const uint8_t host[] = { 192, 0, 2, 1 };
	struct hashfib_reader *reader;
	struct hashfib *fib;

	ck_assert_int_eq(hashfib_new(&fib, HASHFIB_IPV4, NULL), 0);
	ck_assert_int_eq(hashfib_insert(fib, host, 33, 1, NULL), -EINVAL);
	ck_assert_int_eq(hashfib_insert(fib, host, 31, 1, NULL), -EINVAL);
	ck_assert_int_eq(hashfib_insert(fib, host, 32, HASHFIB_NO_ROUTE, NULL),
			 -EINVAL);
	ck_assert_int_eq(hashfib_delete(fib, host, UINT32_MAX, NULL), -EINVAL);
	ck_assert_uint_eq(hashfib_get(fib, host, 200), HASHFIB_NO_ROUTE);
	ck_assert_uint_eq(hashfib_count(fib), 0);
	ck_assert_int_eq(hashfib_reader_new(&reader, fib), 0);
	ck_assert_int_eq(hashfib_reader_set_kernel(reader, "mmx"), -ENOTSUP);
	hashfib_lookup_bulk(reader, NULL, 0, NULL);
	hashfib_free(fib);
}
END_TEST

struct scan {
	const struct model *model;
	uint8_t visits[PREFIXES];
};

static void count_visit(void *arg, const void *prefix, unsigned int length,
			uint32_t value)
{
	struct scan *scan = arg;
	const struct ip_prefix *right = &scan->model->prefixes[value];

	expect(length == right->length &&
		       !memcmp(prefix, right->address, scan->model->width / 8),
	       "route %u is visited as another prefix", value);
	scan->visits[value]++;
}

/* Nine in ten routes go and come back, so the store resizes during the scan. */
START_TEST(a_scan_survives_updates)
{
	struct model model;
	struct scan scan = { .model = &model };
	uint64_t cursor = 0;
	size_t update = 0;

	start_full(&model, _i);
	do {
		cursor = hashfib_scan(model.fib, cursor, count_visit, &scan);
		for (int i = 0; i < 50; i++, update++) {
			size_t index = update % PREFIXES;
			bool back = update / PREFIXES % 2;

			if (index % 10)
				model_set(&model, index,
					  back ? index : HASHFIB_NO_ROUTE);
		}
	} while (cursor);
	for (size_t i = 0; i < PREFIXES; i++)
		expect(i % 10 ? scan.visits[i] <= 1 : scan.visits[i] == 1,
		       "route %zu is visited %u times", i, scan.visits[i]);
	model_free(&model);
}
END_TEST

/* Returns the name of the figure in which the table's engine counts fetches. */
static const char *fetches_name(const struct hashfib *fib)
{
	struct hashfib_report *report;
	bool buckets;

	expect(!hashfib_stats(fib, &report), "no report");
	buckets = hashfib_report_find(report, "lookups", "bucketFetches");
	hashfib_report_free(report);
	return buckets ? "bucketFetches" : "confirmingReads";
}

START_TEST(lookups_are_counted_by_every_kernel)
{
	enum {
		COUNT = 1001
	};
	static uint8_t addresses[COUNT * ADDRESS_BYTES];
	uint32_t values[COUNT];
	uint64_t fetches = 0;
	uint64_t misses = 0;
	struct model model;
	const char *name;
	size_t size;

	start_full(&model, _i);
	name = fetches_name(model.fib);
	size = model.width / 8;
	for (size_t i = 0; i < PREFIXES; i++)
		if (i % 3 == 0 || model.prefixes[i].length < 12)
			model_set(&model, i, HASHFIB_NO_ROUTE);
	for (size_t i = 0; i < COUNT; i++) {
		struct hashfib_report *path;

		memcpy(addresses + i * size, model.prefixes[i].address, size);
		misses += model_match(&model, addresses + i * size) < 0;
		expect(!hashfib_explain(model.fib, addresses + i * size, &path),
		       "no report");
		fetches += hashfib_report_find(path, "way", name)->value;
		hashfib_report_free(path);
	}
	ck_assert(misses > 0 && misses < COUNT);
	for (size_t k = 0; hashfib_kernel_at(k); k++) {
		hashfib_stats_clear(model.fib);
		hashfib_reader_set_kernel(model.reader, hashfib_kernel_at(k));
		hashfib_lookup_bulk(model.reader, addresses, COUNT, values);
		/* A reader's counts outlive it. */
		hashfib_reader_free(model.reader);
		ck_assert_int_eq(hashfib_reader_new(&model.reader, model.fib),
				 0);
		ck_assert_uint_eq(figure(model.fib, "lookups", "total"), COUNT);
		ck_assert_uint_eq(figure(model.fib, "lookups", "misses"),
				  misses);
		ck_assert_uint_eq(figure(model.fib, "lookups", name), fetches);
	}
	model_free(&model);
}
END_TEST

START_TEST(updates_and_resetups_are_counted)
{
	static const char *const kinds[] = { "added", "replaced", "unchanged",
					     "withdrawn", "absent" };
	const struct hashfib_resetup_info *latest;
	struct hashfib_report *report;
	struct model model;

	start_full(&model, _i);
	hashfib_stats_clear(model.fib);
	model_set(&model, 5, HASHFIB_NO_ROUTE);
	model_set(&model, 5, HASHFIB_NO_ROUTE);
	model_set(&model, 5, 1);
	model_set(&model, 5, 2);
	model_set(&model, 5, 2);
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		ck_assert_uint_eq(figure(model.fib, "updates", kinds[i]), 1);
	hashfib_stats_clear(model.fib);
	for (int i = 0; i < 20; i++)
		ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	ck_assert_uint_eq(figure(model.fib, "resetups", "manual"), 20);
	ck_assert_int_eq(hashfib_stats(model.fib, &report), 0);
	model_free(&model);
	latest = hashfib_report_resetup(report, 0);
	ck_assert_uint_eq(latest->number, 20);
	ck_assert_str_eq(latest->cause, "manual");
	ck_assert_uint_eq(latest->prefixes, PREFIXES);
	ck_assert_uint_eq(hashfib_report_resetup(report, 15)->number, 5);
	ck_assert_ptr_null(hashfib_report_resetup(report, 16));
	hashfib_report_free(report);
}
END_TEST

/* Sums a histogram's counts, each multiplied by its bin if `weighted`. */
static uint64_t histogram_sum(const struct hashfib_report *report,
			      const char *name, bool weighted)
{
	const struct hashfib_figure *found =
		hashfib_report_find(report, "balance", name);
	uint64_t sum = 0;

	for (size_t i = 0; i < found->bins; i++)
		sum += found->counts[i] * (weighted ? i : 1);
	return sum;
}

START_TEST(histograms_follow_updates)
{
	struct hashfib_report *report;
	struct model model;
	uint64_t keys;

	start_full(&model, _i);
	for (int i = 0; i < 10 * PREFIXES; i++)
		model_set(&model, pick_below(PREFIXES),
			  pick_below(3) ? 1 : HASHFIB_NO_ROUTE);
	keys = figure(model.fib, "balance", "keys");
	ck_assert_uint_gt(keys, 0);
	ck_assert_int_eq(hashfib_stats(model.fib, &report), 0);
	ck_assert_uint_eq(histogram_sum(report, "bucketLoad", true), keys);
	ck_assert_uint_eq(histogram_sum(report, "bucketLoad", false),
			  figure(model.fib, "balance", "buckets"));
	ck_assert_uint_eq(histogram_sum(report, "groupSize", true), keys);
	ck_assert_uint_eq(
		histogram_sum(report, "functionUse", false),
		histogram_sum(report, "groupSize", false) -
			hashfib_report_find(report, "balance", "groupSize")
				->counts[0]);
	hashfib_report_free(report);
	model_free(&model);
}
END_TEST

START_TEST(the_lookup_path_has_two_names)
{
	const struct hashfib_figure *source;
	struct hashfib_report *path;
	struct model model;

	start_full(&model, 0);
	ck_assert_int_eq(
		hashfib_explain(model.fib, model.prefixes[0].address, &path),
		0);
	source = hashfib_report_find(path, "lookupPath", "source");
	ck_assert_ptr_nonnull(source);
	ck_assert_ptr_eq(source, hashfib_report_find(path, "way", "source"));
	ck_assert_str_eq(source->group, "way");
	hashfib_report_free(path);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("api");
	TCase *tcase = add_case(suite, "api");

	tcase_add_test(tcase, bad_options_are_explained);
	tcase_add_test(tcase, options_of_a_later_release);
	tcase_add_test(tcase, bad_routes_are_refused);
	tcase_add_loop_test(tcase, a_scan_survives_updates, 0, 2);
	tcase_add_loop_test(tcase, lookups_are_counted_by_every_kernel, 0,
			    variant_count());
	tcase_add_loop_test(tcase, updates_and_resetups_are_counted, 0, 2);
	tcase_add_loop_test(tcase, histograms_follow_updates, 0,
			    NODE_VARIANT + 2);
	tcase_add_test(tcase, the_lookup_path_has_two_names);
	return suite;
}
