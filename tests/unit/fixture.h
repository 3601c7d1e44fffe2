/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the suites on sharing: a directory, a publisher in it, and processes. */
#ifndef HASHFIB_TESTS_FIXTURE_H
#define HASHFIB_TESTS_FIXTURE_H

#include <limits.h>

#include "fib/shm/writer/publisher.h"
#include "support.h"

#define MAIN_TABLE 254
#define WHY_SIZE 512

extern struct fixture {
	char directory[PATH_MAX / 2];
	struct publisher *publisher;
	/* The main IPv4 table, for fixture_start(). */
	struct publication *publication;
	struct hashfib *fib;
	/* What the last opening said. */
	char why[WHY_SIZE];
} fixture;

/* A test case whose tests each begin with an empty directory. */
TCase *add_fixture_case(Suite *suite, const char *name);

/* A file of the directory, such as "beacon" or "region-*", which must be one.
 */
const char *fixture_file(const char *pattern);
size_t fixture_count_files(const char *pattern);

int fixture_open_publisher(void);
/* Opens it, with an empty main IPv4 table that is still filling. */
void fixture_start(void);
void fixture_set_filled(void);
void fixture_stop(void);
struct publication *fixture_publish(enum hashfib_family family, const char *vrf,
				    uint32_t table);
/* Gives a publication a new table, with the default engine. */
struct hashfib *fixture_attach(struct publication *publication);

/* `opts` need not have its size and directory. */
int fixture_try_reader(struct hashfib_reader **reader,
		       enum hashfib_family family,
		       struct hashfib_live_opts opts);
/* Of the main table. */
struct hashfib_reader *fixture_reader(enum hashfib_family family);

/* Route `number` is a /24, and has one next hop, on interface `ifindex`. */
uint32_t route_address(uint32_t number);
void fixture_set_route(uint32_t number, uint32_t value, uint32_t ifindex);
uint32_t look_up_route(struct hashfib_reader *reader, uint32_t number);
/* The interface of its next hop, or the error of hashfib_live_resolve(). */
int64_t resolve_route(struct hashfib_reader *reader, uint32_t number);

#define assert_state(reader, name)                                             \
	ck_assert_str_eq(hashfib_live_poll(reader)->state_name, name)
#define assert_contains(text, part)                                            \
	ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

/* Zeroed, and common to the processes that are started afterwards. */
void *common_memory(size_t size);
/* Runs `body` in a process that ends with it, or with the test. */
pid_t start_process(void (*body)(void));
/* Checks that it has ended well, or kills it. */
void join_process(pid_t pid);
void kill_process(pid_t pid);
/* Waits until another process has raised `counter` to `least`. */
void await(const uint64_t *counter, uint64_t least, pid_t pid);

#endif
