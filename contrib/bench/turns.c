/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Times a side's lookups, and finds its fastest way to make them.
 *
 * A turn first refills the caches, which the other side has just used, and
 * then times the addresses that follow.  Turns move on through the list, so an
 * address comes again only after the whole list has passed through the caches.
 */
#include <stdatomic.h>

#include "turns.h"

enum {
	/* Parts of the list: a turn's warm-up takes one, its timing two. */
	LIST_PARTS = 8,
	TIMED_PARTS = 2,
	/* Addresses, at most, between two looks at the clock. */
	STRETCH = 8 * MAX_BATCH,
	THREADS = 2,
};

/* The sizes among which BEST_BATCH chooses. */
static const size_t batches[] = { 16, 32, 64, 128, 256, 1024, MAX_BATCH };

#define MAX_CANDIDATES (MAX_VARIANTS * ARRAY_SIZE(batches))

/* Looks up the list's next stretch; returns the number of addresses. */
static size_t advance(struct cursor *cursor, struct side *side,
		      struct burst burst)
{
	const struct traffic *traffic = cursor->traffic;
	size_t count = MIN(traffic->count - cursor->next,
			   STRETCH - STRETCH % burst.addresses);

	side->lookup(side, traffic_at(traffic, side, cursor->next), count,
		     burst);
	cursor->next = (cursor->next + count) % traffic->count;
	return count;
}

/* Returns millions of lookups a second.  Slow code is stopped by the clock. */
static double run(struct cursor *cursor, struct side *side, struct burst burst,
		  size_t parts)
{
	size_t wanted = cursor->traffic->count / LIST_PARTS * parts;
	uint64_t longest_ns = parts * cursor->settings->part_ns;
	size_t done = 0;
	uint64_t start = monotonic_ns();

	do
		done += advance(cursor, side, burst);
	while (done < wanted && monotonic_ns() - start < longest_ns);
	return rate_since(start, done);
}

static double try_method(struct cursor *cursor, struct side *side,
			 struct method method)
{
	side->select(side, method.variant);
	return run(cursor, side, method.burst, 1);
}

/* One thread's share of a turn. */
struct runner {
	struct cursor cursor;
	struct side *side;
	struct method method;
	atomic_int *warm; /* the threads that have warmed up */
	double rate;
};

static void *run_share(void *arg)
{
	struct runner *runner = arg;
	struct cursor cursor = runner->cursor;

	run(&cursor, runner->side, runner->method.burst, 1);
	atomic_fetch_add(runner->warm, 1);
	while (atomic_load(runner->warm) < THREADS)
		continue;
	runner->rate =
		run(&cursor, runner->side, runner->method.burst, TIMED_PARTS);
	runner->cursor = cursor;
	return NULL;
}

/* The threads keep half a list apart, so that neither fetches for the other. */
static double take_turn_twice(struct cursor *cursor, struct side *side,
			      struct method method)
{
	size_t count = cursor->traffic->count;
	atomic_int warm = 0;
	struct runner first = { *cursor, side, method, &warm, 0 };
	struct runner second = first;

	second.side = side->twin;
	second.cursor.next = (cursor->next + count / 2) % count;
	side->select(side, method.variant);
	side->select(side->twin, method.variant);
	cores_run_both(run_share, &first, &second);
	*cursor = first.cursor;
	return first.rate + second.rate;
}

double take_turn(struct cursor *cursor, struct side *side, struct method method)
{
	if (cursor->settings->two_threads)
		return take_turn_twice(cursor, side, method);
	try_method(cursor, side, method);
	return run(cursor, side, method.burst, TIMED_PARTS);
}

/* Fills in `methods`, and returns their number. */
static size_t list_candidates(struct side *side, const char *const *variants,
			      struct burst burst, struct method *methods)
{
	bool any_size = burst.addresses == BEST_BATCH;
	size_t sizes = any_size ? ARRAY_SIZE(batches) : 1;
	size_t count = 0;

	for (; *variants; variants++) {
		if (!side->select(side, *variants))
			continue;
		for (size_t i = 0; i < sizes; i++) {
			if (any_size)
				burst.addresses = batches[i];
			methods[count++] = (struct method){ *variants, burst };
		}
	}
	return count;
}

struct method fastest_method(struct cursor *cursor, struct side *side,
			     const char *const *variants, struct burst burst)
{
	struct method methods[MAX_CANDIDATES] = { 0 };
	size_t count = list_candidates(side, variants, burst, methods);
	size_t trials = cursor->settings->trials;
	double rates[MAX_CANDIDATES][MAX_ROUNDS];
	struct method best = methods[0];
	double best_rate = 0;

	if (count <= 1)
		return best;
	try_method(cursor, side, methods[0]);
	for (size_t trial = 0; trial < trials; trial++)
		for (size_t i = 0; i < count; i++)
			rates[i][trial] = try_method(cursor, side, methods[i]);
	for (size_t i = 0; i < count; i++) {
		double rate = median(rates[i], trials);

		if (rate > best_rate) {
			best = methods[i];
			best_rate = rate;
		}
	}
	return best;
}
