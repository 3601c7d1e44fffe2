/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Huge pages, clocks, rates and medians, for the benchmark. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "bench.h"

#define HUGE_PAGE ((size_t)2 << 20)

static size_t whole_pages(size_t size)
{
	return (size + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
}

void *huge_map(size_t size)
{
	size_t length = whole_pages(size);
	uint8_t *map = mmap(NULL, length + HUGE_PAGE, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	size_t skip;

	if (map == MAP_FAILED)
		die("cannot map %zu bytes: %s", length, strerror(errno));
	skip = whole_pages((uintptr_t)map) - (uintptr_t)map;
	if (skip)
		munmap(map, skip);
	munmap(map + skip + length, HUGE_PAGE - skip);
	/* Where this fails, so does the library's: the sides stay equal. */
	madvise(map + skip, length, MADV_HUGEPAGE);
	return map + skip;
}

void huge_unmap(void *memory, size_t size)
{
	munmap(memory, whole_pages(size));
}

double rate_since(uint64_t start, size_t count)
{
	return (double)count * 1e3 / (double)(clock_ns() - start);
}

uint64_t cpu_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * (uint64_t)NS_PER_SECOND + now.tv_nsec;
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
