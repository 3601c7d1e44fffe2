/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "loads": how fast this machine reads random words, by the size of
 * the working set.  A lookup of n loads can reach no more than an nth of that.
 * Like the addresses of a lookup, the places come from a long list.
 */
#include <string.h>

#include "bench.h"

#define MEBIBYTE ((size_t)1 << 20)

enum {
	PREFETCH_AHEAD = 64,
	/* A dependent load is so slow that a part of the list is enough. */
	DEPENDENT_SHARE = 32,
};

static const size_t sizes[] = {
	MEBIBYTE / 2,  MEBIBYTE,      2 * MEBIBYTE,   4 * MEBIBYTE,
	6 * MEBIBYTE,  8 * MEBIBYTE,  12 * MEBIBYTE,  16 * MEBIBYTE,
	32 * MEBIBYTE, 64 * MEBIBYTE, 128 * MEBIBYTE,
};

/* Each returns the sum of the words, which are all zero. */
typedef uint32_t load_fn(const uint32_t *words, const uint32_t *places,
			 size_t count);

static uint32_t load_plain(const uint32_t *words, const uint32_t *places,
			   size_t count)
{
	uint32_t sum = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		sum += words[places[i]];
	return sum;
}

static uint32_t load_prefetched(const uint32_t *words, const uint32_t *places,
				size_t count)
{
	uint32_t sum = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++) {
		__builtin_prefetch(&words[places[i + PREFETCH_AHEAD]]);
		sum += words[places[i]];
	}
	return sum;
}

static uint32_t load_dependent(const uint32_t *words, const uint32_t *places,
			       size_t count)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += words[places[i] + sum];
	return sum;
}

static double rate_of(load_fn *load, const uint32_t *words,
		      const uint32_t *places, size_t count)
{
	uint64_t start = monotonic_ns();

	if (load(words, places, count) != 0)
		die("the memory does not hold what was written");
	return rate_since(start, count);
}

static void measure_size(const struct settings *settings, size_t bytes,
			 uint32_t *places)
{
	double plain[MAX_ROUNDS], prefetched[MAX_ROUNDS], dependent[MAX_ROUNDS];
	size_t count = settings->addresses, rounds = settings->rounds;
	uint64_t random = settings->opts.seed;
	uint32_t *words = huge_map(bytes);

	/* Pages that were never written would all be one page. */
	memset(words, 0, bytes);
	for (size_t i = 0; i < count; i++)
		places[i] = random_below(&random, bytes / sizeof(*words));
	for (size_t i = 0; i < rounds; i++) {
		plain[i] = rate_of(load_plain, words, places, count);
		prefetched[i] = rate_of(load_prefetched, words, places, count);
		dependent[i] = rate_of(load_dependent, words, places,
				       count / DEPENDENT_SHARE);
	}

	const struct cell cells[] = {
		COUNT_CELL("workingBytes", bytes),
		REAL_CELL("independent", median(plain, rounds)),
		REAL_CELL("prefetched", median(prefetched, rounds)),
		REAL_CELL("dependent", median(dependent, rounds)),
	};

	report_cells(cells, ARRAY_SIZE(cells));
	huge_unmap(words, bytes);
}

void measure_loads(const struct settings *settings)
{
	size_t list = (settings->addresses + PREFETCH_AHEAD) * sizeof(uint32_t);
	uint32_t *places = huge_map(list);

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		measure_size(settings, sizes[i], places);
	huge_unmap(places, list);
}
