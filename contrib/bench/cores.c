/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps a second thread or process off the core that the first is bound to. */
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "bench.h"

static cpu_set_t allowed;

void cores_init(void)
{
	if (sched_getaffinity(0, sizeof(allowed), &allowed) != 0)
		CPU_ZERO(&allowed);
}

bool cores_have_second(void)
{
	return CPU_COUNT(&allowed) > 1;
}

void cores_separate(pid_t process)
{
	cpu_set_t own, others;
	int here = sched_getcpu();

	if (!cores_have_second())
		return;
	CPU_ZERO(&own);
	CPU_SET(here, &own);
	CPU_XOR(&others, &allowed, &own);
	sched_setaffinity(0, sizeof(own), &own);
	sched_setaffinity(process, sizeof(others), &others);
}

void cores_run_both(void *(*work)(void *arg), void *first, void *second)
{
	cpu_set_t others = allowed;
	pthread_attr_t attributes;
	pthread_t thread;
	int here = sched_getcpu();
	int error;

	CPU_CLR(here, &others);
	pthread_attr_init(&attributes);
	pthread_attr_setaffinity_np(&attributes, sizeof(others), &others);
	error = pthread_create(&thread, &attributes, work, second);
	pthread_attr_destroy(&attributes);
	if (error)
		die("cannot start a second thread: %s", strerror(error));
	work(first);
	pthread_join(thread, NULL);
}
