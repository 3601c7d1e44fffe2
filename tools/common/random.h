/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef HASHFIB_TOOLS_COMMON_RANDOM_H
#define HASHFIB_TOOLS_COMMON_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

#include "tools/common/util.h"

struct random {
	uint64_t state;
};

static inline uint64_t random_next(struct random *random)
{
	uint64_t mixed = random->state += UINT64_C(0x9e3779b97f4a7c15);

	mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
	return mixed ^ mixed >> 31;
}

/* Bounds here are so far below 2^64 that the remainder's bias is no matter. */
static inline uint64_t random_below(struct random *random, uint64_t bound)
{
	return bound ? random_next(random) % bound : 0;
}

static inline bool random_chance(struct random *random, uint64_t percent)
{
	return random_below(random, PERCENT) < percent;
}

#endif
