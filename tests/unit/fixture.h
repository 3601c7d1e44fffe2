/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The fixture of the suites on shared memory: a directory, a publisher in it,
 * and helpers for running other processes.
 */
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
	/* The main IPv4 table, which fixture_start() makes. */
	struct publication *publication;
	struct hashfib *fib;
	/* Why the last attempt to open a publisher or a reader failed. */
	char why[WHY_SIZE];
} fixture;

/* Adds a test case whose tests each begin with an empty directory. */
TCase *add_fixture_case(Suite *suite, const char *name);

/* Returns the path of the one file that matches, such as "region-*". */
const char *fixture_file(const char *pattern);
size_t fixture_count_files(const char *pattern);

int fixture_open_publisher(void);

/* Opens the publisher, with an empty main IPv4 table that is still filling. */
void fixture_start(void);
void fixture_set_filled(void);
void fixture_stop(void);
struct publication *fixture_publish(enum hashfib_family family, const char *vrf,
				    uint32_t table);
/* Gives a publication a new table, with the default engine. */
struct hashfib *fixture_attach(struct publication *publication);

/* Opens a live reader, after filling in the size and directory of `opts`. */
int fixture_try_reader(struct hashfib_reader **reader,
		       enum hashfib_family family,
		       struct hashfib_live_opts opts);

/* Opens a live reader of the main table, which must succeed. */
struct hashfib_reader *fixture_reader(enum hashfib_family family);

/* Route `number` is a /24, with one next hop on the interface `ifindex`. */
uint32_t route_address(uint32_t number);
void fixture_set_route(uint32_t number, uint32_t value, uint32_t ifindex);
uint32_t look_up_route(struct hashfib_reader *reader, uint32_t number);

/* Returns the route's interface, or the error of hashfib_live_resolve(). */
int64_t resolve_route(struct hashfib_reader *reader, uint32_t number);

#define assert_state(reader, name)                                             \
	ck_assert_str_eq(hashfib_live_poll(reader)->state_name, name)
#define assert_contains(text, part)                                            \
	ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

/* Returns zeroed memory that is shared with the processes started later. */
void *common_memory(size_t size);

/* Runs `body` in a new process, which is killed if the test ends first. */
pid_t start_process(void (*body)(void));

/* Waits for a process, and checks that it has succeeded. */
void join_process(pid_t pid);

/* Kills a process, and checks that it had not failed before. */
void kill_process(pid_t pid);
/* Waits until another process has raised `counter` to `least`. */
void await(const uint64_t *counter, uint64_t least, pid_t pid);

#endif
