/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Random numbers by SplitMix64.  The state is one word, which starts as the
 * seed, and a seed gives the same numbers on every machine.
 */
#ifndef HASHFIB_BASE_RANDOM_H
#define HASHFIB_BASE_RANDOM_H

#include <sys/random.h>

#include "fib/base/clock.h"
#include "fib/base/hash.h"

static inline uint64_t random_next(uint64_t *state)
{
	*state += UINT64_C(0x9e3779b97f4a7c15);
	return mix64(*state);
}

/*
 * Returns a number below `bound`, or 0 if that is 0.  Bounds here are so far
 * below 2^64 that the remainder's bias is negligible.
 */
static inline uint64_t random_below(uint64_t *state, uint64_t bound)
{
	return bound ? random_next(state) % bound : 0;
}

static inline bool random_chance(uint64_t *state, uint64_t percent)
{
	return random_below(state, PERCENT) < percent;
}

/*
 * Returns a seed that a BGP peer cannot guess.  Early in a boot the kernel may
 * have no entropy.  This does not wait for it, but then mixes the time with
 * `owner`, which is any address of the caller's.
 */
static inline uint64_t random_seed(const void *owner)
{
	uint64_t seed;

	if (getrandom(&seed, sizeof(seed), GRND_NONBLOCK) != sizeof(seed))
		seed = mix64(monotonic_ns()) ^ (uintptr_t)owner;
	return seed;
}

#endif
