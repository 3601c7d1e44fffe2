/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Readers beside a writer.  The updates are drawn beforehand, and with them the
 * history of each probe's answer.  A reader notes how many updates had ended
 * before its call and how many had begun after it; each answer must have been
 * the right one at some time between the two.
 */
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

#define PREFIXES 400
#define UPDATES 150000
#define READERS 2
/* The writer lets a reader finish a call at least this often. */
#define UPDATES_PER_CALL 512
#define UPDATES_PER_RESETUP 5000

struct update {
	uint32_t index;
	uint32_t value;
};

/* The answer once `since` updates have ended. */
struct era {
	uint32_t since;
	uint32_t value;
};

struct history {
	struct era *eras;
	size_t count;
	size_t room;
};

/* The probes are the prefixes' first addresses. */
static struct model model;
static struct update updates[UPDATES];
static struct history histories[PREFIXES];
static uint8_t probes[PREFIXES * ADDRESS_BYTES];
static uint32_t updates_ended;
static uint64_t calls;

static void note(struct history *history, uint32_t since, uint32_t value)
{
	if (history->count && history->eras[history->count - 1].value == value)
		return;
	if (history->count == history->room) {
		history->room = 2 * history->room + 16;
		history->eras = reallocarray(history->eras, history->room,
					     sizeof(struct era));
		expect(history->eras, "out of memory");
	}
	history->eras[history->count++] = (struct era){ since, value };
}

/* Values rise, so that leaves widen twice and a stale answer stands out. */
static void draw_updates(void)
{
	for (uint32_t i = 0; i < UPDATES; i++) {
		bool sparse = i / (UPDATES / 10) % 3 == 2;

		updates[i].index = random_below(model.count);
		updates[i].value = random_below(PERCENT) < (sparse ? 20 : 65)
					   ? i / 2
					   : HASHFIB_NO_ROUTE;
	}
}

static void draw_history(size_t probe)
{
	const uint8_t *address = model.prefixes[probe].bytes;
	uint32_t by_length[8 * ADDRESS_BYTES + 1];
	bool covering[PREFIXES];

	memset(by_length, 0xff, sizeof(by_length));
	for (size_t i = 0; i < model.count; i++)
		covering[i] = covers(&model.prefixes[i], address);
	note(&histories[probe], 0, HASHFIB_NO_ROUTE);
	for (uint32_t i = 0; i < UPDATES; i++) {
		unsigned int length = model.width;

		if (!covering[updates[i].index])
			continue;
		by_length[model.prefixes[updates[i].index].length] =
			updates[i].value;
		while (length && by_length[length] == HASHFIB_NO_ROUTE)
			length--;
		note(&histories[probe], i + 1, by_length[length]);
	}
}

struct watcher {
	pthread_t thread;
	uint64_t random;
	size_t era[PREFIXES];
	uint64_t overlapped;
	uint64_t wrong;
};

static bool was_right(struct watcher *watcher, size_t probe, uint32_t value,
		      uint32_t ended, uint32_t begun)
{
	const struct history *history = &histories[probe];
	size_t *era = &watcher->era[probe];

	while (*era + 1 < history->count &&
	       history->eras[*era + 1].since <= ended)
		(*era)++;
	for (size_t i = *era;
	     i < history->count && history->eras[i].since <= begun; i++)
		if (history->eras[i].value == value)
			return true;
	return false;
}

/* One call: a single lookup, or a batch with one of the kernels. */
static void watch_once(struct watcher *watcher, struct hashfib_reader *reader)
{
	uint64_t dice = random_next(&watcher->random);
	size_t first = dice % model.count;
	size_t count = 1 + (dice >> 16) % (model.count - first);
	const uint8_t *addresses = probes + first * (model.width / 8);
	uint32_t values[PREFIXES];
	uint32_t ended;
	uint32_t after;

#ifdef __SANITIZE_THREAD__
	/* It cannot know that vector loads are atomic on x86. */
	hashfib_reader_set_kernel(reader, "scalar");
#else
	hashfib_reader_set_kernel(reader, hashfib_kernel_at((dice >> 32) % 3));
#endif
	count = dice >> 62 ? count : 1;
	ended = shared_load(&updates_ended);
	if (count == 1)
		values[0] = hashfib_lookup(reader, addresses);
	else
		hashfib_lookup_bulk(reader, addresses, count, values);
	after = shared_load(&updates_ended);
	watcher->overlapped += after != ended;
	for (size_t i = 0; i < count; i++)
		watcher->wrong += !was_right(watcher, first + i, values[i],
					     ended, after + 1);
	__atomic_add_fetch(&calls, 1, __ATOMIC_RELAXED);
}

static void *watch(void *arg)
{
	struct watcher *watcher = arg;

	while (shared_load(&updates_ended) < UPDATES) {
		struct hashfib_reader *reader;

		if (hashfib_reader_new(&reader, model.fib))
			abort();
		for (int i = 0; i < 200; i++)
			watch_once(watcher, reader);
		hashfib_reader_free(reader);
		sched_yield();
	}
	return NULL;
}

static void write_updates(void)
{
	uint64_t calls_seen = 0;

	for (uint32_t i = 0; i < UPDATES; i++) {
		expect(!model_set(&model, updates[i].index, updates[i].value),
		       "an update failed");
		shared_store(&updates_ended, i + 1);
		/* A tight fit again, so that the dearer steps keep coming. */
		if (i % UPDATES_PER_RESETUP == 0)
			expect(!hashfib_resetup(model.fib),
			       "a re-setup failed");
		if (i % UPDATES_PER_CALL)
			continue;
		while (shared_load(&calls) == calls_seen)
			sched_yield();
		calls_seen = shared_load(&calls);
	}
}

static void race(void)
{
	static struct watcher watchers[READERS];
	uint64_t overlapped = 0;

	updates_ended = 0;
	draw_updates();
	for (size_t i = 0; i < model.count; i++) {
		histories[i].count = 0;
		draw_history(i);
		memcpy(probes + i * (model.width / 8), model.prefixes[i].bytes,
		       model.width / 8);
	}
	for (size_t i = 0; i < READERS; i++) {
		watchers[i] = (struct watcher){ .random = random_bits() };
		ck_assert_int_eq(pthread_create(&watchers[i].thread, NULL,
						watch, &watchers[i]),
				 0);
	}
	write_updates();
	for (size_t i = 0; i < READERS; i++) {
		pthread_join(watchers[i].thread, NULL);
		ck_assert_uint_eq(watchers[i].wrong, 0);
		overlapped += watchers[i].overlapped;
	}
	ck_assert_uint_gt(overlapped, 0);
}

START_TEST(through_every_update_step)
{
	struct hashfib_opts opts;

	seed_random(_i);
	opts = variant_opts(_i);
	opts.geometry = tight_geometry(opts.engine);
	model_init(&model, variant_family(_i), &opts, PREFIXES);
	race();
	check_every_step(model.fib, opts.engine);
	if (is_hashed(model.fib))
		ck_assert_uint_eq(figure(model.fib, "layout", "leafBits"), 32);
	model_free(&model);
}
END_TEST

/* Here a short route's update reaches into the keys beneath it. */
START_TEST(in_a_large_ipv4_table)
{
	struct hashfib_opts opts;

	seed_random(0);
	opts = variant_opts(0);
	model_init(&model, HASHFIB_IPV4, &opts, PREFIXES);
	model_add_fillers(&model, 100);
	/* Flapping a /1 rewrites half the table, which leaves few races. */
	for (size_t i = model.count; i--;)
		if (model.prefixes[i].length && model.prefixes[i].length < 12)
			model.prefixes[i] = model.prefixes[--model.count];
	race();
	model_free(&model);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("threads");
	TCase *tcase = add_case(suite, "engines");

	tcase_add_loop_test(tcase, through_every_update_step, 0,
			    variant_count());
	tcase_add_test(tcase, in_a_large_ipv4_table);
	return suite;
}
