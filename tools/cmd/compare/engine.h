/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs a whole engine on routes, as a program that links the library would. */
#ifndef HASHFIB_CMD_COMPARE_ENGINE_H
#define HASHFIB_CMD_COMPARE_ENGINE_H

#include "tools/cmd/compare/candidate.h"
#include "tools/cmd/compare/result.h"
#include "tools/cmd/compare/workload.h"

/* Addresses that are spread evenly over the final routes. */
struct traffic {
	uint8_t *addresses;
	size_t count;
	/* The right answers for the first `checked` addresses. */
	uint32_t *expected;
	size_t checked;
};

void traffic_make(struct traffic *traffic, const struct workload *workload);
void traffic_release(struct traffic *traffic);

void engine_run(const struct candidate *candidate,
		const struct workload *workload, const struct traffic *traffic,
		uint64_t seed, struct result *result);

#endif
