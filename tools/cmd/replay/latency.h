/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A histogram of durations, of fixed size.  No bin is wider than 1/32 of the
 * values that it holds.
 */
#ifndef HASHFIB_CMD_REPLAY_LATENCY_H
#define HASHFIB_CMD_REPLAY_LATENCY_H

#include <stdint.h>

#define LATENCY_FINE_BITS 5
#define LATENCY_BINS ((64 - LATENCY_FINE_BITS + 1) << LATENCY_FINE_BITS)

/* A zeroed histogram is empty. */
struct latency {
	uint64_t count;
	uint64_t worst_ns;
	uint64_t bins[LATENCY_BINS];
};

/*
 * A percentile is the upper end of its bin.  All are 0 for an empty histogram.
 */
struct latency_summary {
	uint64_t median_ns;
	uint64_t p999_ns;
	uint64_t worst_ns;
};

void latency_add(struct latency *latency, uint64_t ns);
struct latency_summary latency_summarise(const struct latency *latency);

#endif
