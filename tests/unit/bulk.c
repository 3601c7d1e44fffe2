/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Checks many bulk lookups in a large table against its route store. */
#include <stdlib.h>
#include <string.h>

#include "support.h"

#define BLOCKS 40
#define BLOCK_ADDRESSES 256
#define PHASE 20000

enum traffic {
	ANYWHERE,
	IN_BLOCKS,
	MIXED,
	TRAFFICS
};

/* Values below these take leaves of 8, 16, 32 and 64 bits. */
static const uint32_t limits[] = { 100, 30000, 1 << 30, UINT32_MAX };

static void in_block(const struct model *model, uint8_t *address)
{
	memset(address, 0, model->width / 8);
	address[0] = 1;
	address[2] = 3 * pick_below(BLOCKS);
	address[model->width / 8 - 1] = pick_below(BLOCK_ADDRESSES);
}

static void draw(const struct model *model, enum traffic traffic,
		 uint8_t *address)
{
	uint64_t bits[2] = { random_bits(), random_bits() };

	if (traffic == IN_BLOCKS || (traffic == MIXED && pick_below(2)))
		in_block(model, address);
	else
		memcpy(address, bits, model->width / 8);
}

static void insert(const struct model *model, uint8_t *address,
		   unsigned int length, uint32_t limit)
{
	fill_from(address, length, model->width, false);
	expect(hashfib_insert(model->fib, address, length, pick_below(limit),
			      NULL) >= 0,
	       "%s is refused", address_text(address, model->width));
}

/* Half of the blocks' addresses have a long route; some others a short one. */
static void add_routes(const struct model *model, uint32_t limit)
{
	uint8_t address[ADDRESS_BYTES];

	for (size_t i = 0; i < BLOCKS * BLOCK_ADDRESSES / 2; i++) {
		in_block(model, address);
		insert(model, address,
		       model->width - (i % 100 ? 0 : pick_below(9)), limit);
	}
	for (unsigned int length = 3; length <= 20; length++) {
		draw(model, ANYWHERE, address);
		insert(model, address, length, limit);
	}
}

/* Looks up one batch, checks every value, and returns the misses. */
static size_t check_batch(const struct model *model, enum traffic traffic,
			  size_t count)
{
	size_t size = model->width / 8;
	/*
	 * The sizes are exact, so that ASan sees a kernel that oversteps them.
	 */
	uint8_t *addresses = calloc(count, size);
	uint32_t *values = calloc(count, sizeof(*values));
	size_t misses = 0;

	expect(addresses && values, "out of memory");
	for (size_t i = 0; i < count; i++)
		draw(model, traffic, addresses + i * size);
	hashfib_lookup_bulk(model->reader, addresses, count, values);
	for (size_t i = 0; i < count; i++) {
		const uint8_t *address = addresses + i * size;
		uint32_t right = hashfib_match(model->fib, address, NULL);

		expect(values[i] == right, "%s gives %u, not %u",
		       address_text(address, model->width), values[i], right);
		misses += right == HASHFIB_NO_ROUTE;
	}
	free(addresses);
	free(values);
	return misses;
}

static void check_traffic(const struct model *model, enum traffic traffic)
{
	static const size_t sizes[] = { 1,   4,	  17,  32,  33,	  127,
					128, 255, 256, 257, 1024, 2500 };
	size_t misses = 0;
	size_t done = 0;

	hashfib_stats_clear(model->fib);
	for (size_t i = 0; done < PHASE; i++) {
		size_t count = sizes[i % ARRAY_SIZE(sizes)];

		misses += check_batch(model, traffic, count);
		done += count;
	}
	ck_assert_uint_eq(figure(model->fib, "lookups", "misses"), misses);
	ck_assert_uint_eq(figure(model->fib, "lookups", "hits"), done - misses);
}

static void check_kernels(const struct model *model)
{
	const char *kernel;

	for (size_t k = 0; (kernel = hashfib_kernel_at(k)); k++) {
		ck_assert_int_eq(
			hashfib_reader_set_kernel(model->reader, kernel), 0);
		for (enum traffic t = 0; t < TRAFFICS; t++)
			check_traffic(model, t);
	}
}

START_TEST(changing_traffic_over_many_host_routes)
{
	struct hashfib_opts opts = variant_opts(0);
	uint8_t nothing[ADDRESS_BYTES] = { 0 };
	uint32_t limit = limits[_i / 2];
	struct model model;

	seed_random(_i);
	model_init(&model, variant_family(_i), &opts, 1);
	model_add_fillers(&model, limits[0]);
	add_routes(&model, limit);
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	ck_assert_uint_eq(figure(model.fib, "layout", "leafBits"), 8 << _i / 2);
	check_kernels(&model);
	insert(&model, nothing, 0, limit);
	check_kernels(&model);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("bulk");

	tcase_add_loop_test(add_case(suite, "kernels"),
			    changing_traffic_over_many_host_routes, 0,
			    2 * ARRAY_SIZE(limits));
	return suite;
}
