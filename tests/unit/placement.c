/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The placement schemes alone, on plain keys, against their papers' rules. */
#include <stdlib.h>
#include <string.h>

#include "place/ap_hash.h"
#include "place/balance.h"
#include "support.h"

#define MAX_BUCKETS 64
#define MAX_GROUP 12

struct fixture {
	struct placement p;
	struct memory memory;
};

static void start(struct fixture *f, struct shape shape, uint32_t keys)
{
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

/* The papers' definition: the least of the sorted vectors of all loads. */
static uint32_t brute_force(const struct placement *p,
			    const struct pending *group, uint32_t size)
{
	uint8_t best[MAX_BUCKETS];
	uint32_t chosen = 0;

	memset(best, UINT8_MAX, sizeof(best));
	for (uint32_t value = 0; value < 1U << p->shape.value_bits; value++) {
		uint8_t loads[MAX_BUCKETS];

		memcpy(loads, p->loads, p->shape.buckets);
		for (uint32_t i = 0; i < size; i++)
			loads[shape_bucket(&p->shape, group[i].key,
					   group[i].others ^ value)]++;
		qsort(loads, p->shape.buckets, 1, descending);
		if (memcmp(loads, best, p->shape.buckets) < 0) {
			memcpy(best, loads, p->shape.buckets);
			chosen = value;
		}
	}
	return chosen;
}

START_TEST(the_choice_is_that_of_brute_force)
{
	seed_random(0);
	for (int round = 0; round < 300; round++) {
		struct shape shape = { .buckets = 2 +
						  random_below(MAX_BUCKETS - 1),
				       .bucket_size = 1,
				       .ways = 1,
				       .part_entries = 1,
				       .value_bits = 1 + random_below(6) };
		struct pending group[MAX_GROUP];
		struct fixture f;

		start(&f, shape, 1);
		for (int turn = 0; turn < 20; turn++) {
			uint32_t size = 1 + random_below(MAX_GROUP);
			uint32_t right;

			for (uint32_t i = 0; i < size; i++)
				group[i] = (struct pending){
					.key = random_bits(),
					.id = 1,
					.others = random_below(4)
				};
			right = brute_force(&f.p, group, size);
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

/* The paper's geometry at a tenth of its size; a lax target skips refining. */
static unsigned int ap_hash_max_load(uint32_t target, uint32_t *overflowing)
{
	struct shape shape = { .buckets = 35000,
			       .bucket_size = target,
			       .ways = 1,
			       .part_entries = 17500,
			       .value_bits = 2 };
	struct fixture f;
	unsigned int load;

	seed_random(1);
	start(&f, shape, 30000);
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

Suite *make_suite(void)
{
	Suite *suite = suite_create("placement");
	TCase *tcase = add_case(suite, "schemes");

	tcase_add_test(tcase, the_choice_is_that_of_brute_force);
	tcase_add_test(tcase, refine_setup_improves_on_first_setup);
	return suite;
}
