/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The loop that is timed.  Every side compiles this same loop around its own
 * lookup functions, so that the sides have the same overhead and none makes an
 * indirect call for a burst.  Each burst overwrites the answers of the one
 * before it, as in a forwarder.
 */
#ifndef BENCH_BURSTS_H
#define BENCH_BURSTS_H

#include "bench.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

/* Stores one address's answer at `answers`, and also returns it. */
typedef uint32_t single_fn(void *table, void *address, void *answers);
typedef void burst_fn(void *table, void *addresses, size_t count,
		      void *answers);

/* Keeps the compiler from dropping an inlined lookup whose answer is unread. */
static ALWAYS_INLINE void keep_answers(void)
{
	__asm__ volatile("" ::: "memory");
}

/*
 * Returns `address`, by a calculation that has to wait for `answer`.  No value
 * has its top bit set, which neither the compiler nor the processor can know.
 */
static ALWAYS_INLINE void *after_answer(uint8_t *address, uint32_t answer)
{
	/* An inlined lookup would let the compiler see that top bit. */
	__asm__("" : "+r"(answer));
	return address - (answer >> 31);
}

/* Implements a side's lookup().  `single` and `burst` must be constants. */
static ALWAYS_INLINE void run_bursts(const struct side *side, void *table,
				     single_fn *single, burst_fn *burst,
				     uint8_t *at, size_t count,
				     struct burst size)
{
	size_t width = side->width;
	size_t stride = size.addresses * width;
	uint8_t *end = at + count * width;
	void *answers = side->answers;

	if (size.dependent) {
		for (uint32_t answer = 0; at < end; at += width) {
			answer = single(table, after_answer(at, answer),
					answers);
			keep_answers();
		}
	} else if (size.addresses == 1) {
		for (; at < end; at += width) {
			single(table, at, answers);
			keep_answers();
		}
	} else {
		size_t rest = count % size.addresses;

		for (end -= rest * width; at < end; at += stride) {
			burst(table, at, size.addresses, answers);
			keep_answers();
		}
		if (rest)
			burst(table, at, rest, answers);
	}
}

#endif
