/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Measures how much stack a bulk lookup takes.  The lookup runs on a stack that
 * is filled with a pattern, and the deepest byte that has changed gives the
 * answer.
 */
#include <pthread.h>
#include <string.h>

#include "bench.h"

enum {
	STACK_BYTES = 1 << 20,
	PATTERN = 0xa5,
};

struct probe {
	struct side *side;
	struct traffic traffic;
	uint8_t *stack;
	size_t taken;
};

static void *look_up(void *arg)
{
	struct burst burst = { .addresses = MAX_BATCH };
	struct probe *probe = arg;
	struct side *side = probe->side;
	const uint8_t *deepest = probe->stack;

	for (size_t i = 0; hashfib_kernel_at(i); i++) {
		side->select(side, hashfib_kernel_at(i));
		side->lookup(side, probe->traffic.network, MAX_BATCH, burst);
	}
	while (*deepest == PATTERN)
		deepest++;
	probe->taken =
		(uintptr_t)__builtin_frame_address(0) - (uintptr_t)deepest;
	return NULL;
}

static void run_probe(struct probe *probe)
{
	pthread_attr_t attributes;
	pthread_t thread;
	int error;

	memset(probe->stack, PATTERN, STACK_BYTES);
	pthread_attr_init(&attributes);
	pthread_attr_setstack(&attributes, probe->stack, STACK_BYTES);
	error = pthread_create(&thread, &attributes, look_up, probe);
	pthread_attr_destroy(&attributes);
	if (error)
		die("cannot start a second thread: %s", strerror(error));
	pthread_join(thread, NULL);
}

size_t measure_stack(const struct table *table, struct side *side)
{
	uint64_t random = table->count;
	struct probe probe = { .side = side, .stack = huge_map(STACK_BYTES) };

	traffic_init(&probe.traffic, table->width, MAX_BATCH);
	traffic_per_prefix(&probe.traffic, table, &random);
	/* A function's first call also takes the dynamic linker's stack. */
	run_probe(&probe);
	run_probe(&probe);
	traffic_free(&probe.traffic);
	huge_unmap(probe.stack, STACK_BYTES);
	return probe.taken;
}
