/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Durations in fixed memory, in bins that are at most 1/32 of their value. */
#ifndef HASHFIB_CMD_REPLAY_LATENCY_H
#define HASHFIB_CMD_REPLAY_LATENCY_H

#include <stdint.h>

#define LATENCY_FINE_BITS 5
#define LATENCY_BINS ((64 - LATENCY_FINE_BITS + 1) << LATENCY_FINE_BITS)

/* Empty when zeroed. */
struct latency {
	uint64_t count;
	uint64_t worst_ns;
	uint64_t bins[LATENCY_BINS];
};

/* The percentiles are the upper ends of their bins; all are 0 if empty. */
struct latency_summary {
	uint64_t median_ns;
	uint64_t p999_ns;
	uint64_t worst_ns;
};

void latency_add(struct latency *latency, uint64_t ns);
struct latency_summary latency_summarise(const struct latency *latency);

#endif
