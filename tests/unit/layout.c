/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tests the corners of the node layout that random routes do not reach. */
#include <sys/mman.h>
#include <unistd.h>

#include "fib/core/table.h"
#include "fib/engines/hashed/hashed.h"
#include "support.h"

#define BATCH 64

static struct hashed *hashed_of(const struct model *model)
{
	return (struct hashed *)model->fib->state;
}

static struct ip_prefix host_route(uint32_t address)
{
	return (struct ip_prefix){
		.address = { address >> 24, address >> 16, address >> 8,
			     address },
		.length = 32,
	};
}

static uint64_t host_tag(const struct layout *layout, uint32_t address)
{
	struct address key = { (uint64_t)address << 32, 0 };

	return long_key(layout, &family_ipv4, key, 28).tag;
}

START_TEST(long_keys_with_one_tag_stay_apart)
{
	struct hashfib_opts opts = variant_opts(NODE_VARIANT);
	const uint32_t first = 1;
	uint32_t second = first;
	struct model model;

	opts.geometry = "bucket-size=32,load=100";
	model_init(&model, HASHFIB_IPV4, &opts, 2);
	do
		second += ROW_LEAVES;
	while (host_tag(hashed_of(&model)->layout, second) !=
	       host_tag(hashed_of(&model)->layout, first));
	ck_assert_uint_ne(second, first);
	model.prefixes[0] = host_route(first);
	model.prefixes[1] = host_route(second);
	for (uint32_t i = 0; i < 4; i++) {
		ck_assert_int_eq(
			model_set(&model, i % 2, i < 2 ? i : HASHFIB_NO_ROUTE),
			0);
		model_check(&model, 0, 2);
	}
	/* No re-setup changed the seeds, so the keys did share a bucket. */
	ck_assert_uint_eq(hashfib_resetup_count(model.fib), 0);
	ck_assert_uint_eq(figure(model.fib, "balance", "buckets"), 1);
	model_free(&model);
}
END_TEST

/* Makes a /48 that shares its key with no other. */
static void lone_key(uint32_t number, uint8_t *bytes)
{
	memset(bytes, 0, ADDRESS_BYTES);
	memcpy(bytes + 1, &number, sizeof(number));
	bytes[5] = number;
}

START_TEST(nodes_beyond_the_smallest_unit)
{
	const uint32_t routes = 8000 * BATCH;
	struct hashfib_opts opts = variant_opts(NODE_VARIANT);
	uint8_t addresses[BATCH][ADDRESS_BYTES];
	uint32_t values[BATCH];
	struct model model;

	model_init(&model, HASHFIB_IPV6, &opts, 1);
	for (uint32_t i = 0; i < routes; i++) {
		lone_key(i, addresses[0]);
		expect(hashfib_insert(model.fib, addresses[0], 48, i, NULL) ==
			       HASHFIB_ADDED,
		       "route %u is refused", i);
	}
	ck_assert_uint_gt(hashed_of(&model)->layout->unit_log, 0);
	for (size_t k = 0; hashfib_kernel_at(k); k++) {
		hashfib_reader_set_kernel(model.reader, hashfib_kernel_at(k));
		for (uint32_t first = 0; first < routes; first += BATCH) {
			for (uint32_t i = 0; i < BATCH; i++)
				lone_key(first + i, addresses[i]);
			hashfib_lookup_bulk(model.reader, addresses, BATCH,
					    values);
			for (uint32_t i = 0; i < BATCH; i++)
				expect(values[i] == first + i,
				       "route %u is lost", first + i);
		}
	}
	model_free(&model);
}
END_TEST

/* Makes every node all ones, and leads every key to the last of them. */
static void make_stale(struct layout *layout, const struct hashed *h)
{
	uint64_t *slots = (uint64_t *)((uint32_t *)layout + layout->slots_at);
	uint64_t tag_bits = UINT64_MAX << tag_shift(h->family);
	uint64_t node = (uint64_t)(h->arena.capacity - 1)
			<< node_shift(h->family);
	uint64_t word = (UINT64_C(1) << node_shift(h->family)) - 1;

	memset((uint32_t *)layout + layout->nodes_at, 0xff,
	       (layout->direct_at - layout->nodes_at) * sizeof(uint32_t));
	for (size_t i = 0; i < shape_slots(&layout->shape); i++)
		if (slots[i])
			slots[i] = (slots[i] & tag_bits) | node | word;
}

/* The region's copy ends at a page that cannot be read. */
START_TEST(a_stale_read_stays_in_the_region)
{
	struct hashfib_opts opts = variant_opts(NODE_VARIANT);
	size_t page = sysconf(_SC_PAGESIZE);
	uint8_t addresses[BATCH * ADDRESS_BYTES];
	uint32_t values[BATCH];
	struct model model;
	size_t mapped;
	size_t size;
	char *copy;
	char *map;

	model_init(&model, variant_family(_i), &opts, 2);
	model.prefixes[0].length = model.width == 32 ? 24 : 48;
	model.prefixes[1].length = model.width;
	for (size_t i = 0; i < model.count; i++) {
		struct ip_prefix *prefix = &model.prefixes[i];

		memset(prefix->address, 0, ADDRESS_BYTES);
		fill_from(prefix->address, 0, prefix->length, true);
		ck_assert_int_eq(model_set(&model, i, 1 << 20), 0);
	}
	ck_assert_int_eq(hashfib_resetup(model.fib), 0);
	size = model.fib->published->size;
	mapped = ROUND_UP(size, page);
	map = mmap(NULL, mapped + page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS,
		   -1, 0);
	ck_assert(map != MAP_FAILED &&
		  !mprotect(map, mapped, PROT_READ | PROT_WRITE));
	copy = memcpy(map + mapped - size, model.fib->published->header, size);
	make_stale((struct layout *)copy, hashed_of(&model));
	memset(addresses, 0xff, sizeof(addresses));
	for (size_t k = 0; hashfib_kernel_at(k); k++) {
		hashfib_reader_set_kernel(model.reader, hashfib_kernel_at(k));
		model.reader->bulk((struct region_header *)copy, addresses,
				   BATCH, values);
		/*
		 * All ones shows that it read the spare room after the nodes.
		 */
		ck_assert_uint_eq(values[0], UINT32_MAX - 1);
	}
	munmap(map, mapped + page);
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("layout");
	TCase *tcase = add_case(suite, "hashed");

	tcase_add_test(tcase, long_keys_with_one_tag_stay_apart);
	tcase_add_test(tcase, nodes_beyond_the_smallest_unit);
	tcase_add_loop_test(tcase, a_stale_read_stays_in_the_region, 0, 2);
	return suite;
}
