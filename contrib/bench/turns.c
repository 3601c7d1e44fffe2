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
static size_t advance(struct course *course, struct side *side,
		      struct burst burst)
{
	const struct traffic *traffic = course->traffic;
	size_t count = smaller(traffic->count - course->next,
			       STRETCH - STRETCH % burst.addresses);

	side->lookup(side, traffic_at(traffic, side, course->next), count,
		     burst);
	course->next = (course->next + count) % traffic->count;
	return count;
}

/* Returns millions of lookups a second.  Slow code is stopped by the clock. */
static double run(struct course *course, struct side *side, struct burst burst,
		  size_t parts)
{
	size_t wanted = course->traffic->count / LIST_PARTS * parts;
	uint64_t longest_ns = parts * course->settings->part_ns;
	size_t done = 0;
	uint64_t start = clock_ns();

	do
		done += advance(course, side, burst);
	while (done < wanted && clock_ns() - start < longest_ns);
	return rate_since(start, done);
}

static double try_method(struct course *course, struct side *side,
			 struct method method)
{
	side->select(side, method.variant);
	return run(course, side, method.burst, 1);
}

/* One thread's share of a turn. */
struct runner {
	struct course course;
	struct side *side;
	struct method method;
	atomic_int *warm; /* the threads that have warmed up */
	double rate;
};

static void *run_share(void *arg)
{
	struct runner *runner = arg;
	struct course course = runner->course;

	run(&course, runner->side, runner->method.burst, 1);
	atomic_fetch_add(runner->warm, 1);
	while (atomic_load(runner->warm) < THREADS)
		continue;
	runner->rate =
		run(&course, runner->side, runner->method.burst, TIMED_PARTS);
	runner->course = course;
	return NULL;
}

/* The threads keep half a list apart, so that neither fetches for the other. */
static double take_turn_twice(struct course *course, struct side *side,
			      struct method method)
{
	size_t count = course->traffic->count;
	atomic_int warm = 0;
	struct runner first = { *course, side, method, &warm, 0 };
	struct runner second = first;

	second.side = side->twin;
	second.course.next = (course->next + count / 2) % count;
	side->select(side, method.variant);
	side->select(side->twin, method.variant);
	beside_run(run_share, &first, &second);
	*course = first.course;
	return first.rate + second.rate;
}

double take_turn(struct course *course, struct side *side, struct method method)
{
	if (course->settings->two_threads)
		return take_turn_twice(course, side, method);
	try_method(course, side, method);
	return run(course, side, method.burst, TIMED_PARTS);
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

struct method fastest_method(struct course *course, struct side *side,
			     const char *const *variants, struct burst burst)
{
	struct method methods[MAX_CANDIDATES] = { 0 };
	size_t count = list_candidates(side, variants, burst, methods);
	size_t trials = course->settings->trials;
	double rates[MAX_CANDIDATES][MAX_ROUNDS];
	struct method best = methods[0];
	double best_rate = 0;

	if (count <= 1)
		return best;
	try_method(course, side, methods[0]);
	for (size_t trial = 0; trial < trials; trial++)
		for (size_t i = 0; i < count; i++)
			rates[i][trial] = try_method(course, side, methods[i]);
	for (size_t i = 0; i < count; i++) {
		double rate = median(rates[i], trials);

		if (rate > best_rate) {
			best = methods[i];
			best_rate = rate;
		}
	}
	return best;
}
