/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Maps memory on transparent huge pages, in the same way as the library. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "bench.h"

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

#define SMAPS "/proc/self/smaps"

enum {
	DECIMAL = 10,
	HEXADECIMAL = 16,
};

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
	/*
	 * If this fails, so does the library's call, and the sides stay equal.
	 */
	madvise(map + skip, length, MADV_HUGEPAGE);
	return map + skip;
}

void huge_unmap(void *memory, size_t size)
{
	munmap(memory, whole_pages(size));
}

/* This goes a page at a time, since the call fails on an untouched page. */
void huge_collapse(void *memory, size_t size)
{
	for (size_t offset = 0; offset < size; offset += HUGE_PAGE)
		madvise((uint8_t *)memory + offset, HUGE_PAGE, MADV_COLLAPSE);
}

/* Returns the number on a line of smaps if the line has this title, else 0. */
static double smaps_figure(const char *line, const char *title)
{
	size_t length = strlen(title);

	if (strncmp(line, title, length) != 0)
		return 0;
	return (double)strtoull(line + length, NULL, DECIMAL);
}

double huge_percent(const void *memory, size_t size)
{
	FILE *smaps = fopen(SMAPS, "re");
	uintptr_t first = (uintptr_t)memory;
	double resident = 0, huge = 0;
	bool within = false;
	char *line = NULL;
	size_t room = 0;

	if (!smaps)
		die("%s: %s", SMAPS, strerror(errno));
	while (getline(&line, &room, smaps) > 0) {
		char *rest;
		uintptr_t start = strtoull(line, &rest, HEXADECIMAL);

		/* A mapping's lines follow one that begins with START-END. */
		if (*rest == '-') {
			within = start < first + size &&
				 strtoull(rest + 1, NULL, HEXADECIMAL) > first;
		} else if (within) {
			resident += smaps_figure(line, "Rss:");
			huge += smaps_figure(line, "AnonHugePages:");
		}
	}
	free(line);
	fclose(smaps);
	return resident > 0 ? PERCENT * huge / resident : 0;
}

void huge_forbid(bool forbid)
{
	if (prctl(PR_SET_THP_DISABLE, (unsigned long)forbid, 0UL, 0UL, 0UL))
		die("cannot choose the page size: %s", strerror(errno));
}
