/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tests a writer and a reader in two processes: the race of history.h, and what
 * happens when either is stopped or killed.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fib/core/table.h"
#include "history.h"
#include "fixture.h"

#define LEAST_RESETUPS 100
/* A faulty writer is nearly always caught in one round, even on one core. */
#define ROUNDS_TO_CATCH 100
#define KILLS 8
#define ROUTES 64
#define CHURN 200000
#define PIN_RESETUPS 50

static struct common {
	struct race race;
	/* Rounds that the writer has begun, and that the reader has ended. */
	uint64_t begun __attribute__((aligned(CACHE_LINE)));
	uint64_t ended;
	bool over;
	uint64_t checked;
	uint64_t overlapped;
	uint64_t wrong;
	uint64_t stale;
} * common;

static struct model model;

static void make_common(void)
{
	common = common_memory(sizeof(*common));
}

static int shareable_variants(int *variants)
{
	int count = 0;

	for (int variant = 0; variant < variant_count(); variant++)
		if (engine_find(variant_opts(variant).engine)->ops->sharing)
			variants[count++] = variant;
	return count;
}

/* The rounds take every variant in turn, and again with re-setups in steps. */
static struct round {
	struct hashfib_opts opts;
	enum hashfib_family family;
	bool in_steps;
	uint64_t cycle; /* the rounds until one repeats */
} this_round;

/*
 * Both processes draw the same round.  Only the writer passes `publications`,
 * which has one for each family.
 */
static void draw_round(uint64_t number, struct publication **publications)
{
	int variants[variant_count()];
	int count = shareable_variants(variants);
	int variant;

	expect(count, "no engine can be shared");
	variant = variants[number % count];
	seed_random(number);
	this_round =
		(struct round){ tight_opts(variant), variant_family(variant),
				number / count % 2, count };
	model_init(&model, this_round.family, &this_round.opts,
		   HISTORY_PREFIXES);
	if (publications)
		ck_assert_int_eq(publication_attach(publications[variant % 2],
						    model.fib),
				 0);
	/* A table with direct keys is large enough to take steps by itself. */
	if (this_round.in_steps && variant == 0)
		model_add_fillers(&model, 100);
	else if (this_round.in_steps)
		take_small_steps(model.fib);
	history_draw(&model);
}

/* The same two readers follow every round's table. */
static void watch_rounds(void)
{
	struct hashfib_reader *ipv4 = fixture_reader(HASHFIB_IPV4);
	struct hashfib_reader *ipv6 = fixture_reader(HASHFIB_IPV6);

	for (uint64_t number = 0;; number++) {
		struct watcher watcher = { &common->race, .random = number };

		draw_round(number, NULL);
		while (shared_load(&common->begun) == number)
			usleep(1);
		if (common->over)
			return;
		while (shared_load(&common->race.updates_ended) <
		       HISTORY_UPDATES)
			history_watch(&watcher,
				      this_round.family == HASHFIB_IPV4 ? ipv4
									: ipv6);
		model_free(&model);
		common->checked += watcher.checked;
		common->overlapped += watcher.overlapped;
		common->wrong += watcher.wrong;
		shared_store(&common->ended, number + 1);
	}
}

static struct rounds {
	struct publication *publications[2];
	pid_t reader;
	uint64_t resetups;
	uint64_t stashed;
} rounds;

static void begin_rounds(void)
{
	ck_assert_int_eq(fixture_open_publisher(), 0);
	for (int i = 0; i < 2; i++)
		rounds.publications[i] =
			fixture_publish(variant_family(i), NULL, MAIN_TABLE);
	rounds.reader = start_process(watch_rounds);
}

static void end_rounds(void)
{
	common->over = true;
	shared_store(&common->begun, common->begun + 1);
	join_process(rounds.reader);
	for (int i = 0; i < 2; i++)
		publication_free(rounds.publications[i]);
}

/* Writes one round with `apply`.  The caller must free the model. */
static void write_round(void (*apply)(uint32_t number))
{
	struct race *race = &common->race;
	struct publication *publication;
	uint64_t calls_seen = 0;

	draw_round(common->begun, rounds.publications);
	publication = rounds.publications[this_round.family == HASHFIB_IPV6];
	publication_set_state(publication, HASHFIB_LIVE_CURRENT, NULL);
	*race = (struct race){ 0 };
	shared_store(&common->begun, common->begun + 1);
	for (uint32_t i = 0; i < HISTORY_UPDATES; i++) {
		apply(i);
		shared_store(&race->updates_ended, i + 1);
		if (history_pauses_at(i)) {
			await(&race->calls, calls_seen + 1, rounds.reader);
			calls_seen = shared_load(&race->calls);
		}
	}
	await(&common->ended, common->begun, rounds.reader);
	ck_assert_ptr_null(publication_fault(publication));
	rounds.resetups += hashfib_resetup_count(model.fib);
	rounds.stashed += history_has_stashed();
}

/* HASHFIB_TEST_LOOKUPS makes it go on until so many have been checked. */
START_TEST(every_answer_was_right_during_its_call)
{
	const char *asked = getenv("HASHFIB_TEST_LOOKUPS");
	uint64_t lookups = asked ? strtoull(asked, NULL, 0) : 0;

	begin_rounds();
	do {
		write_round(history_apply);
		expect(!common->wrong, "%s, IPv%d: %" PRIu64 " wrong answers",
		       this_round.opts.engine, this_round.family,
		       common->wrong);
		if (common->begun <= this_round.cycle)
			check_every_step(model.fib, this_round.opts.engine);
		ck_assert_uint_eq(figure(model.fib, "layout", "leafBits"), 32);
		model_free(&model);
	} while (common->begun < this_round.cycle + NODE_VARIANT + 2 ||
		 common->checked < lookups);
	end_rounds();
	printf("%" PRIu64 " lookups checked, %" PRIu64
	       " calls beside an update, %" PRIu64 " updates, %" PRIu64
	       " re-setups, %" PRIu64 " wrong\n",
	       common->checked, common->overlapped,
	       common->ended * HISTORY_UPDATES, rounds.resetups, common->wrong);
	fflush(stdout);
	ck_assert_uint_gt(common->overlapped, 0);
	ck_assert_uint_gt(rounds.stashed, 0);
	ck_assert_uint_ge(rounds.resetups, LEAST_RESETUPS);
}
END_TEST

/*
 * A writer must advance the region's counter before it reuses space.  This one
 * undoes its advances, and so reuses nodes and slots that a reader is reading.
 */
static void apply_hastily(uint32_t number)
{
	history_apply(number);
	shared_store(&model.fib->published->header->counter, 0);
}

START_TEST(a_writer_that_reuses_space_too_early_is_caught)
{
	begin_rounds();
	while (!common->wrong && common->begun < ROUNDS_TO_CATCH) {
		write_round(apply_hastily);
		model_free(&model);
	}
	end_rounds();
	ck_assert_uint_gt(common->wrong, 0);
}
END_TEST

/* Route N's next hop is always on an interface that is N modulo ROUTES. */
static void resolve_routes(void)
{
	struct hashfib_reader *reader = fixture_reader(HASHFIB_IPV4);

	for (uint32_t i = 0; !shared_load(&common->over); i++) {
		int64_t ifindex = resolve_route(reader, i % ROUTES);

		common->stale += ifindex == -ESTALE;
		common->wrong +=
			ifindex != -ESTALE &&
			(ifindex < 0 || ifindex % ROUTES != i % ROUTES);
		shared_store(&common->checked, common->checked + 1);
	}
}

static uint32_t route_values[ROUTES];

static void start_routes(void)
{
	fixture_start();
	for (uint32_t i = 0; i < ROUTES; i++) {
		route_values[i] = i;
		fixture_set_route(i, i, i);
	}
	fixture_set_filled();
}

/* As in the module, the value that one route gives up goes to the next. */
static void change_routes(uint32_t count)
{
	static uint32_t spare = ROUTES;
	static uint32_t turn;

	while (count--) {
		uint32_t route = pick_below(ROUTES);
		uint32_t value = spare;

		fixture_set_route(route, value, ++turn * ROUTES + route);
		spare = route_values[route];
		route_values[route] = value;
	}
}

START_TEST(a_value_never_has_another_routes_next_hops)
{
	pid_t reader;

	start_routes();
	reader = start_process(resolve_routes);
	for (uint32_t i = 0; i < CHURN / ROUTES || !shared_load(&common->stale);
	     i++) {
		change_routes(ROUTES);
		if (i % ROUTES)
			continue;
		ck_assert_int_eq(hashfib_resetup(fixture.fib), 0);
		await(&common->checked, shared_load(&common->checked) + 1,
		      reader);
	}
	shared_store(&common->over, true);
	join_process(reader);
	ck_assert_uint_eq(common->wrong, 0);
}
END_TEST

/* How many different regions a process has mapped. */
static size_t regions_mapped(pid_t pid)
{
	char last[PATH_MAX] = "";
	char line[PATH_MAX];
	size_t count = 0;
	FILE *maps;

	snprintf(line, sizeof(line), "/proc/%d/maps", pid);
	maps = fopen(line, "r");
	ck_assert(maps);
	while (fgets(line, sizeof(line), maps)) {
		const char *name = strstr(line, SHARE_PREFIX "region-");

		if (name && strcmp(name, last) != 0) {
			snprintf(last, sizeof(last), "%s", name);
			count++;
		}
	}
	fclose(maps);
	return count;
}

/* This is forked before there is a publisher, so it inherits no mapping. */
static void resolve_routes_later(void)
{
	while (!shared_load(&common->begun))
		usleep(1);
	resolve_routes();
}

START_TEST(a_stopped_reader_pins_one_old_region)
{
	pid_t reader = start_process(resolve_routes_later);

	start_routes();
	shared_store(&common->begun, 1);
	for (int stop = 0; stop < KILLS; stop++) {
		await(&common->checked, shared_load(&common->checked) + 2,
		      reader);
		kill(reader, SIGSTOP);
		ck_assert_int_eq(waitpid(reader, NULL, WUNTRACED), reader);
		for (int i = 0; i < PIN_RESETUPS; i++) {
			change_routes(ROUTES);
			ck_assert_int_eq(hashfib_resetup(fixture.fib), 0);
		}
		ck_assert_uint_eq(regions_mapped(reader), 1);
		ck_assert_uint_eq(regions_mapped(getpid()), 1);
		ck_assert_uint_eq(fixture_count_files("region-*"), 1);
		kill(reader, SIGCONT);
	}
	kill_process(reader);
	change_routes(ROUTES);
	ck_assert_int_eq(hashfib_resetup(fixture.fib), 0);
	ck_assert_ptr_null(publication_fault(fixture.publication));
	ck_assert_uint_eq(common->wrong, 0);
}
END_TEST

/* Takes every lock that a file opened for reading allows. */
static void lock_file(const char *path)
{
	struct flock whole = { .l_type = F_RDLCK };
	int fd = open(path, O_RDONLY);

	ck_assert_int_ge(fd, 0);
	ck_assert_int_eq(flock(fd, LOCK_EX | LOCK_NB), 0);
	fcntl(fd, F_OFD_SETLK, &whole);
}

static void write_until_killed(void)
{
	ck_assert_int_eq(fixture_open_publisher(), 0);
	fixture.publication =
		fixture_publish(this_round.family, NULL, MAIN_TABLE);
	ck_assert_int_eq(publication_attach(fixture.publication, model.fib), 0);
	fixture_set_filled();
	for (uint32_t i = 0; i < HISTORY_UPDATES; i++) {
		history_apply(i);
		shared_store(&common->race.updates_ended, i + 1);
	}
	pause();
}

static void check_last_state(struct watcher *watcher,
			     struct hashfib_reader *reader)
{
	for (int i = 0; i < HISTORY_PREFIXES; i++)
		history_watch(watcher, reader);
	ck_assert_uint_eq(watcher->wrong, 0);
	assert_state(reader, "gone");
}

/* Starts a successor with only a default route, whose value is a new one. */
static void start_successor(void)
{
	uint8_t everything[ADDRESS_BYTES] = { 0 };

	ck_assert_int_eq(fixture_open_publisher(), 0);
	ck_assert_uint_eq(fixture_count_files("region-*"), 0);
	fixture.publication =
		fixture_publish(this_round.family, NULL, MAIN_TABLE);
	ck_assert_int_eq(hashfib_new(&fixture.fib, this_round.family, NULL), 0);
	ck_assert_int_eq(publication_attach(fixture.publication, fixture.fib),
			 0);
	hashfib_insert(fixture.fib, everything, 0, HISTORY_UPDATES, NULL);
}

START_TEST(a_killed_writer_leaves_a_state_that_was_right)
{
	struct watcher watcher = { &common->race, .random = _i };
	struct hashfib_reader *reader;
	pid_t writer;

	/* These rounds begin with an empty table, which the writer attaches. */
	draw_round(5 * _i, NULL);
	writer = start_process(write_until_killed);
	await(&common->race.updates_ended, 1, writer);
	reader = fixture_reader(this_round.family);
	assert_state(reader, "current");
	ck_assert_int_eq(fixture_open_publisher(), -EBUSY);
	await(&common->race.updates_ended, pick_below(HISTORY_UPDATES / 2),
	      writer);
	kill_process(writer);
	lock_file(fixture.directory);
	lock_file(fixture_file("beacon"));
	lock_file(fixture_file("head-*"));
	check_last_state(&watcher, reader);
	start_successor();
	check_last_state(&watcher, reader);
	assert_contains(hashfib_live_poll(reader)->reason, "successor");
	fixture_set_filled();
	ck_assert_uint_eq(hashfib_lookup(reader, model.prefixes[1].address),
			  HISTORY_UPDATES);
	assert_state(reader, "current");
	hashfib_reader_free(reader);
	model_free(&model);
}
END_TEST

static void publish_and_wait(void)
{
	start_routes();
	shared_store(&common->begun, 1);
	pause();
}

START_TEST(lookups_alone_find_the_successor_and_send_counts)
{
	pid_t writer = start_process(publish_and_wait);
	struct hashfib_reader *reader;

	await(&common->begun, 1, writer);
	reader = fixture_reader(HASHFIB_IPV4);
	kill_process(writer);
	ck_assert_int_eq(resolve_route(reader, 1), 1);
	fixture_start();
	fixture_set_route(1, 1, ROUTES);
	fixture_set_filled();
	/* The reader's clock may be a tick behind. */
	sleep(2);
	ck_assert_int_eq(resolve_route(reader, 1), ROUTES);
	sleep(2);
	look_up_route(reader, 1);
	publisher_receive(fixture.publisher);
	ck_assert_uint_ge(figure(fixture.fib, "lookups", "hits"), 1);
	hashfib_reader_free(reader);
}
END_TEST

static TCase *add_process_case(Suite *suite, const char *name)
{
	TCase *tcase = add_fixture_case(suite, name);

	tcase_add_checked_fixture(tcase, make_common, NULL);
	return tcase;
}

Suite *make_suite(void)
{
	Suite *suite = suite_create("processes");
	TCase *tcase = add_process_case(suite, "history");

	tcase_add_test(tcase, every_answer_was_right_during_its_call);
	tcase = add_process_case(suite, "reuse");
	tcase_add_test(tcase, a_writer_that_reuses_space_too_early_is_caught);
	tcase_add_test(tcase, a_value_never_has_another_routes_next_hops);
	tcase = add_process_case(suite, "signals");
	tcase_add_test(tcase, a_stopped_reader_pins_one_old_region);
	tcase_add_loop_test(
		tcase, a_killed_writer_leaves_a_state_that_was_right, 0, KILLS);
	tcase_add_test(tcase, lookups_alone_find_the_successor_and_send_counts);
	return suite;
}
