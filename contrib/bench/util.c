/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Clocks, rates and medians, for the benchmark. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench.h"

double rate_since(uint64_t start, size_t count)
{
	return (double)count * 1e3 / (double)(monotonic_ns() - start);
}

uint64_t cpu_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

static int compare_doubles(const void *left, const void *right)
{
	double a = *(const double *)left;
	double b = *(const double *)right;

	return (a > b) - (a < b);
}

double median(double *samples, size_t count)
{
	qsort(samples, count, sizeof(*samples), compare_doubles);
	return (samples[(count - 1) / 2] + samples[count / 2]) / 2;
}

void must(int result, const char *call)
{
	if (result < 0)
		die("%s: %s", call, hashfib_strerror(result));
}

bool row_wanted(const char *filter, const char *name)
{
	return !filter || strcmp(filter, name) == 0;
}
