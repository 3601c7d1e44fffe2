/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fib/base/random.h"
#include "fib/core/table.h"
#include "support.h"
#include "tools/common/memory.h"
#include "tools/common/trie.h"

#define TIME_LIMIT 900
/* A prefix's first and last address, their neighbours, and one within. */
#define PROBES 5

/* Where the fillers lie. */
static const struct ip_prefix corner = { .address = { 0x20 }, .length = 5 };

/*
 * A trie from each prefix that has a route to its index in the model.  Tests
 * write to the model's arrays directly, so the trie is brought up to date
 * before each use, by comparing those with the copies that are kept here.
 */
struct reference {
	struct trie *indexes;
	size_t count;
	struct ip_prefix *prefixes;
	uint32_t *values;
};

static uint64_t random_state;

void seed_random(uint64_t seed)
{
	const char *extra = getenv("HASHFIB_TEST_SEED");

	random_state = seed ^ (extra ? mix64(strtoull(extra, NULL, 0)) : 0);
}

uint64_t random_bits(void)
{
	return random_next(&random_state);
}

uint32_t pick_below(uint32_t limit)
{
	return (uint32_t)((random_bits() >> 32) * limit >> 32);
}

bool covers(const struct ip_prefix *prefix, const uint8_t *address)
{
	unsigned int whole = prefix->length / 8;
	unsigned int rest = prefix->length % 8;

	for (unsigned int i = 0; i < whole; i++)
		if (prefix->address[i] != address[i])
			return false;
	return !rest ||
	       !((prefix->address[whole] ^ address[whole]) >> (8 - rest));
}

static void set_bit(uint8_t *address, unsigned int bit, bool one)
{
	uint8_t mask = 0x80 >> (bit % 8);

	address[bit / 8] = (address[bit / 8] & ~mask) | (one ? mask : 0);
}

void fill_from(uint8_t *address, unsigned int length, unsigned int width,
	       bool ones)
{
	for (unsigned int bit = length; bit < width; bit++)
		set_bit(address, bit, ones);
}

static void scramble_from(uint8_t *address, unsigned int length,
			  unsigned int width)
{
	for (unsigned int bit = length; bit < width; bit++)
		set_bit(address, bit, random_bits() & 1);
}

/* Adds 1 or -1, wrapping around. */
static void step(uint8_t *address, unsigned int width, int by)
{
	for (unsigned int i = width / 8; i--;) {
		address[i] += by;
		if (address[i] != (by > 0 ? 0 : UINT8_MAX))
			return;
	}
}

const char *address_text(const uint8_t *address, unsigned int width)
{
	static char text[INET6_ADDRSTRLEN];

	return inet_ntop(width == 32 ? AF_INET : AF_INET6, address, text,
			 sizeof(text));
}

int variant_count(void)
{
	int engines = 0;

	while (hashfib_engine_at(engines))
		engines++;
	return 2 * (engines + 1);
}

struct hashfib_opts variant_opts(int variant)
{
	return (struct hashfib_opts){
		.size = sizeof(struct hashfib_opts),
		.engine = hashfib_engine_at(MAX(variant / 2, 1) - 1)->name,
		.geometry = variant / 2 == NODE_VARIANT / 2 ? "bucket-size=2"
							    : NULL,
		.seed = random_bits(),
		.fixed_seed = true,
	};
}

enum hashfib_family variant_family(int variant)
{
	return variant % 2 ? HASHFIB_IPV6 : HASHFIB_IPV4;
}

/* Geometries so tight that updates must take every step that an engine has. */
static const struct trial {
	const char *engine;
	const char *geometry;
	/* Whether keys then fail to find a place, and force re-setups. */
	bool forces;
} trials[] = {
	{ "ap-hash", "bucket-size=2,load=85,hit-size=70,hit-bits=3", true },
	{ "ap-hash-e", "bucket-size=2,load=85,hit-size=70,hit-bits=3", true },
	{ "dm-hash", "bucket-size=3,load=88,index-size=25", true },
	{ "d-left", "bucket-size=3,load=65", true },
	{ "single-hash", "bucket-size=7,load=40", true },
	{ "progressive", "bucket-size=1,load=100,chap=1", true },
	{ "piht", "branches=3,precision=2,fingerprint-bits=3", false },
	{ "blooming-tree", "bins=100,hash-bits=2", true },
};

/* NULL for an engine without a row, which is tested in its default geometry. */
static const struct trial *trial_of(const char *engine)
{
	for (size_t i = 0; i < ARRAY_SIZE(trials); i++)
		if (!strcmp(engine, trials[i].engine))
			return &trials[i];
	return NULL;
}

struct hashfib_opts tight_opts(int variant)
{
	struct hashfib_opts opts = variant_opts(variant);

	if (variant < NODE_VARIANT)
		opts.geometry = "load=100";
	else if (trial_of(opts.engine))
		opts.geometry = trial_of(opts.engine)->geometry;
	return opts;
}

/* Half of the lengths are the Internet's commonest, and the rest are any. */
static unsigned int random_length(unsigned int width)
{
	if (pick_below(2))
		return pick_below(width + 1);
	return width == 32 ? 16 + pick_below(9) : 29 + pick_below(20);
}

/* The first few are the default route and the ends of the address space. */
static struct ip_prefix make_prefix(const struct model *model, size_t index)
{
	struct ip_prefix prefix = { .length = index ? model->width : 0 };

	if (index == 2)
		fill_from(prefix.address, 0, model->width, true);
	if (index <= 2)
		return prefix;
	prefix = model->prefixes[pick_below(index)];
	/* Under an earlier prefix, beside it, or far away. */
	prefix.length -= MIN(prefix.length, pick_below(2) * pick_below(9));
	scramble_from(prefix.address, pick_below(4) ? prefix.length : 0,
		      model->width);
	prefix.length = random_length(model->width);
	fill_from(prefix.address, prefix.length, model->width, false);
	return prefix;
}

static bool is_repeat(const struct model *model, size_t index)
{
	const struct ip_prefix *prefix = &model->prefixes[index];

	for (size_t i = 0; i < index; i++)
		if (model->prefixes[i].length == prefix->length &&
		    covers(&model->prefixes[i], prefix->address))
			return true;
	return false;
}

void model_init(struct model *model, enum hashfib_family family,
		const struct hashfib_opts *opts, size_t count)
{
	*model = (struct model){
		.width = family == HASHFIB_IPV4 ? 32 : 128,
		.count = count,
		.prefixes = calloc(count, sizeof(*model->prefixes)),
		.values = calloc(count, sizeof(*model->values)),
		.reference = xalloc(sizeof(*model->reference)),
	};
	ck_assert(model->prefixes && model->values);
	ck_assert_int_eq(hashfib_new(&model->fib, family, opts), 0);
	ck_assert_int_eq(hashfib_reader_new(&model->reader, model->fib), 0);
	for (size_t i = 0; i < count; i++) {
		model->values[i] = HASHFIB_NO_ROUTE;
		do
			model->prefixes[i] = make_prefix(model, i);
		while (is_repeat(model, i));
	}
}

static void reference_release(struct reference *reference)
{
	if (reference->indexes)
		trie_free(reference->indexes);
	free(reference->prefixes);
	free(reference->values);
}

void model_free(struct model *model)
{
	reference_release(model->reference);
	free(model->reference);
	hashfib_reader_free(model->reader);
	hashfib_free(model->fib);
	free(model->prefixes);
	free(model->values);
}

int model_set(struct model *model, size_t index, uint32_t value)
{
	const struct ip_prefix *prefix = &model->prefixes[index];
	uint32_t before = model->values[index];
	int expected;
	uint32_t old;
	int result;

	if (value == HASHFIB_NO_ROUTE) {
		result = hashfib_delete(model->fib, prefix->address,
					prefix->length, &old);
		expected = before == value ? HASHFIB_ABSENT : HASHFIB_WITHDRAWN;
	} else {
		result = hashfib_insert(model->fib, prefix->address,
					prefix->length, value, &old);
		expected =
			before == value ? HASHFIB_UNCHANGED : HASHFIB_REPLACED;
		if (before == HASHFIB_NO_ROUTE)
			expected = HASHFIB_ADDED;
	}
	if (result >= 0)
		model->values[index] = value;
	expect(result < 0 || (result == expected && old == before),
	       "update of %s/%u: result %d, not %d; old value %u, not %u",
	       address_text(prefix->address, model->width), prefix->length,
	       result, expected, old, before);
	expect(hashfib_get(model->fib, prefix->address, prefix->length) ==
		       model->values[index],
	       "the store has another value for %s/%u",
	       address_text(prefix->address, model->width), prefix->length);
	return MIN(result, 0);
}

static enum hashfib_family model_family(const struct model *model)
{
	return model->width == 32 ? HASHFIB_IPV4 : HASHFIB_IPV6;
}

static void reference_update(const struct model *model)
{
	struct reference *reference = model->reference;
	size_t size = model->count * sizeof(*model->prefixes);

	if (!reference->indexes || reference->count != model->count ||
	    memcmp(reference->prefixes, model->prefixes, size) != 0) {
		reference_release(reference);
		reference->indexes = trie_new();
		reference->count = model->count;
		reference->prefixes =
			memcpy(xalloc(size), model->prefixes, size);
		reference->values = xalloc(model->count * sizeof(uint32_t));
		for (size_t i = 0; i < model->count; i++)
			reference->values[i] = HASHFIB_NO_ROUTE;
	}
	for (size_t i = 0; i < model->count; i++) {
		struct ip_prefix key;

		if (reference->values[i] == model->values[i])
			continue;
		reference->values[i] = model->values[i];
		key = model->prefixes[i];
		key.family = model_family(model);
		trie_set(reference->indexes, &key,
			 model->values[i] == HASHFIB_NO_ROUTE ? TRIE_NONE : i);
	}
}

static long reference_match(const struct model *model, const uint8_t *address)
{
	struct ip_prefix key = { .length = model->width,
				 .family = model_family(model) };
	unsigned int length;
	uint32_t index;

	memcpy(key.address, address, family_bytes(key.family));
	index = trie_match(model->reference->indexes, &key, &length);
	return index == TRIE_NONE ? -1 : (long)index;
}

long model_match(const struct model *model, const uint8_t *address)
{
	reference_update(model);
	return reference_match(model, address);
}

static void make_probes(const struct ip_prefix *prefix, unsigned int width,
			uint8_t *probes)
{
	size_t size = width / 8;

	for (size_t i = 0; i < PROBES; i++)
		memcpy(probes + i * size, prefix->address, size);
	step(probes + size, width, -1);
	fill_from(probes + 2 * size, prefix->length, width, true);
	fill_from(probes + 3 * size, prefix->length, width, true);
	step(probes + 3 * size, width, 1);
	scramble_from(probes + 4 * size, prefix->length, width);
}

/* Checks the single lookup and the store, and returns the right answer. */
static uint32_t check_single(const struct model *model, const uint8_t *address)
{
	long best = reference_match(model, address);
	uint32_t right = best < 0 ? HASHFIB_NO_ROUTE : model->values[best];
	uint32_t found = hashfib_lookup(model->reader, address);
	unsigned int length;

	expect(found == right, "%s gives %u, not %u",
	       address_text(address, model->width), found, right);
	expect(hashfib_match(model->fib, address, &length) == right &&
		       (best < 0 || length == model->prefixes[best].length),
	       "the store mismatches %s", address_text(address, model->width));
	return right;
}

void model_check(const struct model *model, size_t first, size_t count)
{
	size_t size = model->width / 8;
	size_t total = count * PROBES;
	/* Exact sizes, so that ASan sees a kernel that oversteps them. */
	uint8_t *probes = calloc(total, size);
	uint32_t *right = calloc(total, sizeof(*right));
	uint32_t *found = calloc(total, sizeof(*found));
	const char *kernel;

	expect(probes && right && found, "out of memory");
	reference_update(model);
	for (size_t i = 0; i < count; i++)
		make_probes(&model->prefixes[(first + i) % model->count],
			    model->width, probes + i * PROBES * size);
	for (size_t i = 0; i < total; i++) {
		/* The reference knows nothing of the fillers. */
		if (model->filled && covers(&corner, probes + i * size))
			probes[i * size] = 0;
		right[i] = check_single(model, probes + i * size);
	}
	for (size_t k = 0; (kernel = hashfib_kernel_at(k)); k++) {
		expect(!hashfib_reader_set_kernel(model->reader, kernel),
		       "%s is refused", kernel);
		for (size_t i = 0; i < total; i++)
			found[i] = ~right[i];
		hashfib_lookup_bulk(model->reader, probes, total, found);
		for (size_t i = 0; i < total; i++)
			expect(found[i] == right[i], "%s: %s gives %u, not %u",
			       kernel,
			       address_text(probes + i * size, model->width),
			       found[i], right[i]);
	}
	free(probes);
	free(right);
	free(found);
}

void model_churn(struct model *model, size_t updates, uint32_t keep,
		 uint32_t values)
{
	for (size_t i = 0; i < updates; i++) {
		size_t index = pick_below(model->count);
		uint32_t value = pick_below(PERCENT) < keep ? pick_below(values)
							    : HASHFIB_NO_ROUTE;
		int error = model_set(model, index, value);

		expect(!error || (error == -ENOSPC && model->may_refuse),
		       "an update failed: %s", hashfib_strerror(error));
		model_check(model, index, 2 + i % 3);
	}
	model_check(model, 0, model->count);
}

/* Consecutive /24s or /48s, well within the corner. */
static struct ip_prefix filler(const struct model *model, size_t number)
{
	struct ip_prefix prefix = corner;
	size_t last = model->width == 32 ? 2 : 5;

	prefix.length = 8 * (last + 1);
	prefix.address[0]++;
	prefix.address[last] = number;
	prefix.address[last - 1] = number >> 8;
	prefix.address[last - 2] += number >> 16;
	return prefix;
}

void model_add_fillers(struct model *model, uint32_t values)
{
	size_t kept = 0;

	for (size_t i = 0; i < model->count; i++)
		if (!covers(&corner, model->prefixes[i].address))
			model->prefixes[kept++] = model->prefixes[i];
	model->count = kept;
	model->filled = true;
	for (size_t i = 0; i < FILLERS; i++) {
		struct ip_prefix prefix = filler(model, i);

		expect(hashfib_insert(model->fib, prefix.address, prefix.length,
				      i % values, NULL) == HASHFIB_ADDED,
		       "filler %zu is refused", i);
	}
	ck_assert_int_eq(hashfib_resetup(model->fib), 0);
	if (is_hashed(model->fib) && model->width == 32)
		ck_assert_uint_eq(figure(model->fib, "layout", "directBits"),
				  model->fib->env.engine->variant ? 18 : 19);
}

void model_check_fillers(const struct model *model, uint32_t values)
{
	for (size_t i = 0; i < FILLERS; i++) {
		struct ip_prefix prefix = filler(model, i);

		expect(hashfib_lookup(model->reader, prefix.address) ==
			       i % values,
		       "filler %zu is lost", i);
	}
}

void take_small_steps(struct hashfib *fib)
{
	fib->env.stepwise_cells = 16;
	fib->stepwise.pace = 512;
}

void lone_start(struct model *model, enum hashfib_family family,
		const char *engine, const char *geometry)
{
	struct hashfib_opts opts = variant_opts(0);

	opts.engine = engine;
	opts.geometry = geometry;
	model_init(model, family, &opts, 1);
}

struct ip_prefix lone_prefix(const struct model *model, uint32_t number)
{
	/* An odd factor permutes the numbers. */
	uint32_t key = number * 0x9e377U % LONE_ROUTES;

	return (struct ip_prefix){ .address = { key >> 12, key >> 4, key << 4 },
				   .length = model->width == 32 ? 24 : 48 };
}

void lone_set(const struct model *model, uint32_t first, uint32_t end,
	      bool present)
{
	for (uint32_t number = first; number < end; number++) {
		struct ip_prefix prefix = lone_prefix(model, number);
		int result =
			present ? hashfib_insert(model->fib, prefix.address,
						 prefix.length, number, NULL)
				: hashfib_delete(model->fib, prefix.address,
						 prefix.length, NULL);

		expect(result == (present ? HASHFIB_ADDED : HASHFIB_WITHDRAWN),
		       "the update of route %u gives %d", number, result);
	}
}

void lone_check(const struct model *model, uint32_t first, uint32_t end,
		bool present)
{
	for (uint32_t number = first; number < end; number++) {
		struct ip_prefix prefix = lone_prefix(model, number);
		uint32_t found = hashfib_lookup(model->reader, prefix.address);

		expect(found == (present ? number : HASHFIB_NO_ROUTE),
		       "route %u gives %u", number, found);
	}
}

uint64_t figure(const struct hashfib *fib, const char *group, const char *name)
{
	const struct hashfib_figure *found;
	struct hashfib_report *report;
	uint64_t value;

	expect(!hashfib_stats(fib, &report), "no report");
	found = hashfib_report_find(report, group, name);
	expect(found, "no figure %s/%s", group, name);
	value = found->value;
	hashfib_report_free(report);
	return value;
}

bool is_hashed(const struct hashfib *fib)
{
	struct hashfib_report *report;
	bool hashed;

	expect(!hashfib_stats(fib, &report), "no report");
	hashed = hashfib_report_find(report, "balance", "indexBits");
	hashfib_report_free(report);
	return hashed;
}

/* The placement schemes report the same steps, whether they have them or not.
 */
static void check_placement_steps(const struct hashfib *fib, const char *engine)
{
	ck_assert_uint_gt(figure(fib, "steps", "inPlace"), 0);
	ck_assert_uint_gt(figure(fib, "steps", "intoBucket"), 0);
	ck_assert_int_eq(figure(fib, "steps", "groupMoved") > 0,
			 figure(fib, "balance", "indexBits") > 0);
	ck_assert_int_eq(figure(fib, "steps", "otherGroupMoved") > 0,
			 !strcmp(engine, "ap-hash-e"));
}

static void check_reported_steps(const struct hashfib *fib)
{
	const struct hashfib_figure *step;
	struct hashfib_report *report;

	expect(!hashfib_stats(fib, &report), "no report");
	for (size_t i = 0; (step = hashfib_report_figure(report, i)); i++)
		expect(step->value || strcmp(step->group, "steps") != 0,
		       "no update took the step %s", step->name);
	hashfib_report_free(report);
}

void check_every_step(const struct hashfib *fib, const char *engine)
{
	if (!trial_of(engine)) {
		fprintf(stderr, "SKIPPED %s: %s has no tight geometry\n",
			tcase_name(), engine);
		return;
	}
	if (is_hashed(fib))
		check_placement_steps(fib, engine);
	else
		check_reported_steps(fib);
	ck_assert_int_eq(figure(fib, "resetups", "forced") > 0,
			 trial_of(engine)->forces);
	ck_assert_uint_gt(figure(fib, "resetups", "growth"), 0);
}

TCase *add_case(Suite *suite, const char *name)
{
	TCase *tcase = tcase_create(name);

	tcase_set_timeout(tcase, TIME_LIMIT);
	suite_add_tcase(suite, tcase);
	return tcase;
}

int main(void)
{
	SRunner *runner = srunner_create(make_suite());
	int failed;

	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
