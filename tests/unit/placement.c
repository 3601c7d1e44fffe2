/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Checks the placement schemes, on plain keys, against their papers' rules. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fib/core/engine.h"
#include "fib/engines/placement/trial.h"
#include "fib/engines/placement/schemes.h"
#include "fib/engines/placement/balance.h"
#include "support.h"

#define MAX_BUCKETS 64
#define MAX_GROUP 12

struct fixture {
	struct placement p;
	struct memory memory;
};

static void start(struct fixture *f, struct shape shape, uint32_t keys)
{
	shape.choices = 1;
	shape.entry_log = WORD_LOG;
	f->memory = (struct memory){ 0 };
	f->p = (struct placement){
		.shape = shape,
		.capacity = keys,
		.memory = &f->memory,
		.index = calloc(shape_entries(&shape), sizeof(uint32_t)),
	};
	expect(f->p.index && !placement_init(&f->p), "out of memory");
	for (uint32_t i = 0; i < keys; i++)
		placement_stage(&f->p, random_bits());
}

static void finish(struct fixture *f)
{
	placement_destroy(&f->p);
	free(f->p.index);
}

static int descending(const void *a, const void *b)
{
	return *(const uint8_t *)b - *(const uint8_t *)a;
}

/* By the papers, the best value gives the least sorted vector of all loads. */
static uint32_t brute_force(const struct placement *p,
			    const struct pending *group, uint32_t size,
			    uint32_t first)
{
	uint8_t best[MAX_BUCKETS];
	uint32_t chosen = 0;

	memset(best, UINT8_MAX, sizeof(best));
	for (uint32_t turn = 0; turn < 1U << p->shape.value_bits; turn++) {
		uint32_t value = (first + turn) % (1U << p->shape.value_bits);
		uint8_t loads[MAX_BUCKETS];

		memcpy(loads, p->loads, p->shape.part_buckets);
		for (uint32_t i = 0; i < size; i++)
			loads[shape_bucket(&p->shape, group[i].key,
					   group[i].others ^ value)]++;
		qsort(loads, p->shape.part_buckets, 1, descending);
		if (memcmp(loads, best, p->shape.part_buckets) < 0) {
			memcpy(best, loads, p->shape.part_buckets);
			chosen = value;
		}
	}
	return chosen;
}

START_TEST(the_choice_is_that_of_brute_force)
{
	seed_random(0);
	for (int round = 0; round < 300; round++) {
		struct shape shape = { .part_buckets =
					       2 + pick_below(MAX_BUCKETS - 1),
				       .bucket_size = 1,
				       .ways = 1,
				       .part_entries = 1,
				       .value_bits = 1 + pick_below(6) };
		struct pending group[MAX_GROUP];
		struct fixture f;

		start(&f, shape, 1);
		for (int turn = 0; turn < 20; turn++) {
			uint32_t size = 1 + pick_below(MAX_GROUP);
			uint32_t right;

			for (uint32_t i = 0; i < size; i++)
				group[i] = (struct pending){
					.key = random_bits(),
					.id = 1,
					.others = pick_below(4)
				};
			right = brute_force(&f.p, group, size, 0);
			expect(!balance_assign(&f.p, 0, group, size, 0,
					       1U << shape.value_bits) &&
				       placement_entry(&f.p, 0) == right,
			       "round %d chose %u, not %u", round,
			       placement_entry(&f.p, 0), right);
		}
		finish(&f);
	}
}
END_TEST

/*
 * Sets up the paper's geometry, smaller and fuller, and returns the highest
 * load.  With a high `target`, the setup does not refine.
 */
static unsigned int ap_hash_max_load(uint32_t target, uint32_t *overflowing)
{
	struct shape shape = { .part_buckets = 35000,
			       .bucket_size = target,
			       .ways = 1,
			       .part_entries = 17500,
			       .value_bits = 2 };
	struct fixture f;
	unsigned int load;

	seed_random(1);
	start(&f, shape, 38000);
	ck_assert_int_eq(ap_hash_scheme.setup(&f.p), 0);
	load = placement_max_load(&f.p);
	*overflowing = f.p.load_counts[3];
	finish(&f);
	return load;
}

START_TEST(refine_setup_improves_on_first_setup)
{
	uint32_t first;
	uint32_t refined;

	ck_assert_uint_eq(ap_hash_max_load(MAX_BUCKET_SIZE, &first), 3);
	ck_assert_uint_le(ap_hash_max_load(2, &refined), 3);
	ck_assert_uint_lt(refined, first);
}
END_TEST

#define DM_KEYS 120
#define DM_ENTRIES 24

/*
 * Counts the members in `left` that read an entry.  If `group` is given, they
 * move from `left` into it.
 */
static uint32_t readers_of(const struct placement *p, uint32_t entry,
			   bool *left, struct pending *group)
{
	uint32_t size = 0;

	for (uint32_t id = 1; id <= p->count; id++) {
		uint64_t key = p->members[id].key;

		if (!left[id] ||
		    shape_entry(&p->shape, key,
				entry / p->shape.part_entries) != entry)
			continue;
		if (group) {
			group[size] = (struct pending){ .key = key, .id = id };
			left[id] = false;
		}
		size++;
	}
	return size;
}

/* Tells whether brute force gives an entry the same value, given `left`. */
static bool is_min_max(struct placement *p, uint32_t entry, const bool *left,
		       struct pending *group, uint32_t size)
{
	uint32_t value = placement_entry(p, entry);

	memset(p->loads, 0, p->shape.part_buckets);
	for (uint32_t id = 1; id <= p->count; id++)
		p->loads[p->members[id].bucket] += left[id];
	for (uint32_t i = 0; i < size; i++)
		group[i].others =
			shape_selector(&p->shape, p->index, group[i].key) ^
			value;
	/* Trying it first lets it win a tie. */
	return brute_force(p, group, size, value) == value;
}

/*
 * Whether the index is what the paper's setup gives, for some way of breaking
 * its ties: backwards, an entry with the fewest keys has the best of all
 * values.
 */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool follows_paper(struct placement *p, const bool *left)
{
	uint32_t fewest = UINT32_MAX;
	bool rest[DM_KEYS + 1];

	memcpy(rest, left, sizeof(rest));
	for (uint32_t entry = 0; entry < DM_ENTRIES; entry++) {
		uint32_t size = readers_of(p, entry, rest, NULL);

		if (size)
			fewest = MIN(fewest, size);
	}
	for (uint32_t entry = 0; entry < DM_ENTRIES; entry++) {
		struct pending group[DM_KEYS];

		memcpy(rest, left, sizeof(rest));
		if (readers_of(p, entry, rest, group) == fewest &&
		    is_min_max(p, entry, rest, group, fewest) &&
		    follows_paper(p, rest))
			return true;
	}
	return fewest == UINT32_MAX;
}

static bool dm_hash_follows_paper(uint32_t ways, uint32_t candidates)
{
	struct shape shape = { .part_buckets = 32,
			       .bucket_size = 1,
			       .ways = ways,
			       .part_entries = DM_ENTRIES / ways,
			       .value_bits = 5,
			       .candidates = candidates };
	bool left[DM_KEYS + 1];
	struct fixture f;
	bool follows;

	memset(left, true, sizeof(left));
	start(&f, shape, DM_KEYS);
	ck_assert_int_eq(dm_hash_scheme.setup(&f.p), 0);
	follows = follows_paper(&f.p, left);
	finish(&f);
	return follows;
}

START_TEST(exhaustive_dm_hash_is_the_papers)
{
	seed_random(_i);
	ck_assert(dm_hash_follows_paper(2 + _i % 3, 0));
	/* The check can fail: a search of two values does not pass it. */
	ck_assert(!dm_hash_follows_paper(2 + _i % 3, 2));
}
END_TEST

static uint64_t trial_figure(const struct hashfib_trial *trial,
			     const char *group, const char *name)
{
	struct hashfib_report *report;
	uint64_t value;

	ck_assert_int_eq(hashfib_trial_stats(trial, &report), 0);
	value = hashfib_report_find(report, group, name)->value;
	hashfib_report_free(report);
	return value;
}

/* Keys 0 to 999, each with up to two records, come and go at random. */
START_TEST(plain_keys_are_kept_through_resetups)
{
	enum {
		KEYS = 1000
	};
	struct hashfib_trial_opts opts = { .scheme =
						   hashfib_engine_at(_i)->name,
					   .buckets = 500,
					   .bucket_size = 4,
					   .capacity = 2 * KEYS,
					   .entries = 100,
					   .entry_bits = 2,
					   .ways = 2 };
	uint8_t records[KEYS] = { 0 };
	struct hashfib_trial *trial;
	uint64_t total = 0;

	seed_random(_i);
	ck_assert_int_eq(hashfib_trial_new(&trial, &opts, NULL, 0), 0);
	for (int i = 0; i < 10 * KEYS; i++) {
		uint32_t key = pick_below(KEYS);

		if (records[key] < 2 && pick_below(3)) {
			int error = hashfib_trial_insert(trial, key);

			expect(!error || error == -ENOSPC, "error %d", error);
			records[key] += !error;
		} else {
			expect(hashfib_trial_delete(trial, key) ==
				       (records[key] > 0),
			       "key %u is lost or made up", key);
			records[key] -= records[key] > 0;
		}
	}
	for (uint32_t key = 0; key < KEYS; key++) {
		ck_assert_int_eq(hashfib_trial_contains(trial, key),
				 records[key] > 0);
		total += records[key];
	}
	ck_assert_uint_eq(trial_figure(trial, "balance", "keys"), total);
	ck_assert_uint_gt(trial_figure(trial, "resetups", "forced"), 0);
	hashfib_trial_free(trial);
}
END_TEST

START_TEST(records_of_one_key_share_a_bucket)
{
	static const uint64_t keys[] = { 7, 7, 7, 7, 7, 1, 2, 3 };
	struct hashfib_trial_opts opts = { .scheme = "dm-hash",
					   .buckets = 1000,
					   .entries = 64,
					   .entry_bits = 10,
					   .ways = 2,
					   .xor_alone = true };
	struct hashfib_trial *trial;

	ck_assert_int_eq(
		hashfib_trial_new(&trial, &opts, keys, ARRAY_SIZE(keys)), 0);
	ck_assert_uint_eq(trial_figure(trial, "balance", "bucketSize"), 5);
	ck_assert_int_eq(hashfib_trial_insert(trial, 4), -EINVAL);
	hashfib_trial_free(trial);
	opts.bucket_size = 4;
	ck_assert_int_eq(
		hashfib_trial_new(&trial, &opts, keys, ARRAY_SIZE(keys)),
		-ENOSPC);
	opts.ways = 0;
	ck_assert_int_eq(
		hashfib_trial_new(&trial, &opts, keys, ARRAY_SIZE(keys)),
		-EINVAL);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("placement");
	TCase *tcase = add_case(suite, "schemes");

	tcase_add_test(tcase, the_choice_is_that_of_brute_force);
	tcase_add_test(tcase, refine_setup_improves_on_first_setup);
	tcase_add_loop_test(tcase, exhaustive_dm_hash_is_the_papers, 0, 12);
	for (int i = 0; hashfib_engine_at(i); i++)
		if (engine_find(hashfib_engine_at(i)->name)->scheme)
			tcase_add_loop_test(
				tcase, plain_keys_are_kept_through_resetups, i,
				i + 1);
	tcase_add_test(tcase, records_of_one_key_share_a_bucket);
	return suite;
}
