/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A histogram of durations.  A bin's index is like a small floating-point
 * number: a shift, followed by the duration's leading bits.
 */
#include "fib/base/util.h"
#include "tools/cmd/replay/latency.h"

#define FINE_BINS (1U << LATENCY_FINE_BITS)
#define TOP_BIT 63
#define THOUSAND 1000
#define MEDIAN_PER_THOUSAND 500
#define P999_PER_THOUSAND 999

void latency_add(struct latency *latency, uint64_t ns)
{
	unsigned int shift =
		TOP_BIT - __builtin_clzll(ns | FINE_BINS) - LATENCY_FINE_BITS;

	latency->bins[shift * FINE_BINS + (ns >> shift)]++;
	latency->count++;
	latency->worst_ns = MAX(ns, latency->worst_ns);
}

static uint64_t bin_end(size_t bin)
{
	unsigned int shift = bin < FINE_BINS ? 0 : bin / FINE_BINS - 1;

	return ((uint64_t)(bin - shift * FINE_BINS + 1) << shift) - 1;
}

static uint64_t percentile(const struct latency *latency, uint64_t per_thousand)
{
	uint64_t rank = DIV_UP(latency->count * per_thousand, THOUSAND);
	uint64_t seen = latency->bins[0];
	size_t bin = 0;

	while (seen < rank)
		seen += latency->bins[++bin];
	return MIN(bin_end(bin), latency->worst_ns);
}

struct latency_summary latency_summarise(const struct latency *latency)
{
	return (struct latency_summary){
		.median_ns = percentile(latency, MEDIAN_PER_THOUSAND),
		.p999_ns = percentile(latency, P999_PER_THOUSAND),
		.worst_ns = latency->worst_ns,
	};
}
