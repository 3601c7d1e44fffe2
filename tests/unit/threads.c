/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs the race of history.h with readers in the writer's own process. */
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

#include "history.h"

#define READERS 2
#define CALLS_PER_HANDLE 200

static struct model model;
static struct race race;

static void *watch(void *arg)
{
	struct watcher *watcher = arg;

	while (shared_load(&race.updates_ended) < HISTORY_UPDATES) {
		struct hashfib_reader *reader;

		if (hashfib_reader_new(&reader, model.fib))
			abort();
		for (int i = 0; i < CALLS_PER_HANDLE; i++)
			history_watch(watcher, reader);
		hashfib_reader_free(reader);
		/*
		 * On the writer's core, calls overlap updates only by
		 * preemption, so a reader does not yield until that has
		 * happened.
		 */
		if (watcher->overlapped)
			sched_yield();
	}
	return NULL;
}

static void write_updates(void)
{
	uint64_t calls_seen = 0;

	for (uint32_t i = 0; i < HISTORY_UPDATES; i++) {
		history_apply(i);
		shared_store(&race.updates_ended, i + 1);
		if (!history_pauses_at(i))
			continue;
		while (shared_load(&race.calls) == calls_seen)
			sched_yield();
		calls_seen = shared_load(&race.calls);
	}
}

static void run_race(void)
{
	static struct watcher watchers[READERS];
	pthread_t threads[READERS];
	uint64_t overlapped = 0;

	race = (struct race){ 0 };
	history_draw(&model);
	for (size_t i = 0; i < READERS; i++) {
		watchers[i] =
			(struct watcher){ &race, .random = random_bits() };
		ck_assert_int_eq(
			pthread_create(&threads[i], NULL, watch, &watchers[i]),
			0);
	}
	write_updates();
	for (size_t i = 0; i < READERS; i++) {
		pthread_join(threads[i], NULL);
		ck_assert_uint_eq(watchers[i].wrong, 0);
		overlapped += watchers[i].overlapped;
	}
	ck_assert_uint_gt(overlapped, 0);
}

START_TEST(through_every_update_step)
{
	struct hashfib_opts opts;

	seed_random(_i);
	opts = tight_opts(_i);
	model_init(&model, variant_family(_i), &opts, HISTORY_PREFIXES);
	run_race();
	check_every_step(model.fib, opts.engine);
	if (is_hashed(model.fib))
		ck_assert_uint_eq(figure(model.fib, "layout", "leafBits"), 32);
	model_free(&model);
}
END_TEST

/* The next region is built while updates go on, and they use the stash. */
START_TEST(through_resetups_in_steps)
{
	struct hashfib_opts opts;

	seed_random(_i);
	opts = tight_opts(_i);
	model_init(&model, variant_family(_i), &opts, HISTORY_PREFIXES);
	take_small_steps(model.fib);
	run_race();
	ck_assert_int_eq(history_has_stashed(), _i >= NODE_VARIANT);
	model_free(&model);
}
END_TEST

/* Here an update changes many direct keys, and some values exceed a leaf. */
START_TEST(in_a_large_ipv4_table)
{
	struct hashfib_opts opts;

	seed_random(0);
	opts = tight_opts(0);
	model_init(&model, HASHFIB_IPV4, &opts, HISTORY_PREFIXES);
	model_add_fillers(&model, 100);
	run_race();
	ck_assert(history_has_stashed());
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
	tcase = add_case(suite, "steps");
	tcase_add_loop_test(tcase, through_resetups_in_steps, 0,
			    NODE_VARIANT + 2);
	return suite;
}
