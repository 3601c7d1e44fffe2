/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The process that stands for zebra in the benchmark of live readers. */
#include <errno.h>
#include <ftw.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "live.h"
#include "share/publisher.h"

#define DIRECTORY "/dev/shm/hashfib-bench-XXXXXX"

enum {
	MAIN_TABLE = 254,
	IDLE_US = 1000,
	MESSAGE_SIZE = 256,
};

enum order {
	FILL,
	IDLE,
	CHURN,
	END,
};

/* Both processes have it mapped. */
struct writer {
	char directory[sizeof(DIRECTORY)];
	pid_t pid;
	_Atomic enum order ordered;
	_Atomic enum order obeyed;
	_Atomic uint64_t updates;
	_Atomic uint64_t slowest_ns;
};

static void set_route(struct hashfib *fib, const struct route *route,
		      uint32_t value)
{
	must(value == HASHFIB_NO_ROUTE
		     ? hashfib_delete(fib, route->prefix, route->length, NULL)
		     : hashfib_insert(fib, route->prefix, route->length, value,
				      NULL),
	     "an update");
}

uint64_t fill_table(struct hashfib *fib, const struct table *table)
{
	uint64_t slowest = 0;

	for (size_t i = 0; i < table->count; i++) {
		uint64_t start = cpu_ns();
		uint64_t taken;

		set_route(fib, &table->routes[i], table->routes[i].value);
		taken = cpu_ns() - start;
		slowest = taken > slowest ? taken : slowest;
	}
	while (hashfib_resetup_step(fib) > 0)
		continue;
	return slowest;
}

/*
 * Gives the reader the first processor that the program may use, and the writer
 * the rest, or the writer's waking would be timed as the reader's loss.
 */
static void share_processors(pid_t writer)
{
	static cpu_set_t allowed;
	cpu_set_t first;
	cpu_set_t rest;
	int cpu = 0;

	if (!CPU_COUNT(&allowed))
		sched_getaffinity(0, sizeof(allowed), &allowed);
	if (CPU_COUNT(&allowed) < 2)
		return;
	while (!CPU_ISSET(cpu, &allowed))
		cpu++;
	CPU_ZERO(&first);
	CPU_SET(cpu, &first);
	CPU_XOR(&rest, &allowed, &first);
	sched_setaffinity(0, sizeof(first), &first);
	sched_setaffinity(writer, sizeof(rest), &rest);
}

/* Evenly spaced, which overlaps more of the reader's calls than bursts do. */
static void wait_for_turn(struct writer *writer, struct timespec *due)
{
	const long second = (long)NS_PER_SECOND;

	due->tv_nsec += second / UPDATES_PER_SECOND;
	due->tv_sec += due->tv_nsec / second;
	due->tv_nsec %= second;
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, due, NULL);
	writer->updates++;
}

/* A random route is withdrawn or given another value, and then put back. */
static void churn(struct writer *writer, struct hashfib *fib,
		  const struct table *table, struct random *random)
{
	struct timespec due;

	clock_gettime(CLOCK_MONOTONIC, &due);
	while (writer->ordered == CHURN) {
		const struct route *route =
			&table->routes[random_below(random, table->count)];

		wait_for_turn(writer, &due);
		set_route(fib, route,
			  random_below(random, 2)
				  ? (route->value + 1) % table->values
				  : HASHFIB_NO_ROUTE);
		wait_for_turn(writer, &due);
		set_route(fib, route, route->value);
	}
}

static void serve(struct writer *writer, const struct table *table,
		  const struct hashfib_opts *opts)
{
	struct publisher_opts where = { writer->directory, NULL, getegid() };
	struct publication_id id = { table->family, .table = MAIN_TABLE };
	struct random random = { opts->seed };
	struct publication *publication;
	struct publisher *publisher;
	char why[MESSAGE_SIZE];
	struct hashfib *fib;

	if (publisher_open(&publisher, &where, why, sizeof(why)))
		die("%s", why);
	publication = publication_new(publisher, &id);
	if (!publication)
		die("out of memory");
	must(hashfib_new(&fib, table->family, opts), "hashfib_new");
	if (!publication_attach(publication, fib))
		writer->slowest_ns = fill_table(fib, table);
	if (publication_fault(publication))
		die("%s: %s", writer->directory,
		    publication_fault(publication));
	publication_set_state(publication, HASHFIB_LIVE_CURRENT, NULL);
	for (enum order order = IDLE; order != END; order = writer->ordered) {
		writer->obeyed = order;
		if (order == CHURN)
			churn(writer, fib, table, &random);
		else
			usleep(IDLE_US);
		publisher_receive(publisher);
	}
}

static int remove_entry(const char *path, const struct stat *status, int type,
			struct FTW *place)
{
	(void)status;
	(void)type;
	(void)place;
	return remove(path);
}

static void remove_directory(const struct writer *writer)
{
	nftw(writer->directory, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

static void give_order(struct writer *writer, enum order order)
{
	writer->ordered = order;
	while (writer->obeyed != order) {
		if (waitpid(writer->pid, NULL, WNOHANG)) {
			remove_directory(writer);
			die("the writer has failed");
		}
		usleep(IDLE_US);
	}
}

struct writer *writer_start(const struct table *table,
			    const struct hashfib_opts *opts)
{
	struct writer *writer =
		mmap(NULL, sizeof(*writer), PROT_READ | PROT_WRITE,
		     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pid_t pid;

	if (writer == MAP_FAILED)
		die("out of memory");
	memcpy(writer->directory, DIRECTORY, sizeof(DIRECTORY));
	if (!mkdtemp(writer->directory))
		die("%s: %s", DIRECTORY, strerror(errno));
	flush_output();
	pid = fork();
	if (pid < 0)
		die("cannot fork: %s", strerror(errno));
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		prctl(PR_SET_TIMERSLACK, 1);
		serve(writer, table, opts);
		_exit(EXIT_DONE);
	}
	writer->pid = pid;
	share_processors(pid);
	give_order(writer, IDLE);
	return writer;
}

const char *writer_directory(const struct writer *writer)
{
	return writer->directory;
}

void writer_churn(struct writer *writer, bool on)
{
	give_order(writer, on ? CHURN : IDLE);
}

uint64_t writer_slowest_ns(const struct writer *writer)
{
	return writer->slowest_ns;
}

uint64_t writer_updates(const struct writer *writer)
{
	return writer->updates;
}

void writer_stop(struct writer *writer)
{
	writer->ordered = END;
	waitpid(writer->pid, NULL, 0);
	remove_directory(writer);
	munmap(writer, sizeof(*writer));
}
