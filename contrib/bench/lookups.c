/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lookup rows.  Each side gets the variant and the batch size that measure
 * fastest for it; then every answer is compared; then the sides take turns.
 *
 * A turn first refills the caches, which the other side has just used, and
 * then times the addresses that follow.  Turns move on through the list, so an
 * address comes again only after the whole list has passed through the caches.
 */
#include <stdatomic.h>
#include <string.h>

#include "bench.h"

enum {
	/* Parts of the list: a turn's warm-up takes one, its timing two. */
	LIST_PARTS = 8,
	TIMED_PARTS = 2,
	/* Addresses, at least, between two looks at the clock. */
	STRETCH = 8 * MAX_BATCH,
	MAX_CANDIDATES = 64,
	THREADS = 2,
};

static const size_t batches[] = { 16, 32, 64, 128, 256, 1024, MAX_BATCH };

static const struct workload {
	const char *name;
	void (*fill)(struct traffic *traffic, const struct table *table,
		     struct random *random);
	bool ipv4_only;
	bool cached;
} workloads[] = {
	/* Uniform IPv6 addresses would find nothing but the default route. */
	{ "uniform", traffic_uniform, .ipv4_only = true },
	{ "per-prefix", traffic_per_prefix, .ipv4_only = false },
	{ "skewed", traffic_skewed, .cached = true },
};

/* The way through a list, which the sides share. */
struct course {
	const struct traffic *traffic;
	size_t next;
	uint64_t part_ns;
};

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

/* Looks up the list's next few batches; returns the number of addresses. */
static size_t advance(struct course *course, struct side *side, size_t batch)
{
	const struct traffic *traffic = course->traffic;
	uint8_t *first = traffic_at(traffic, side, course->next);
	size_t left = traffic->count - course->next;
	size_t done = 0;

	while (done < left && done < STRETCH) {
		size_t count = smaller(batch, left - done);

		side->lookup(side, first + done * side->width, count);
		done += count;
	}
	course->next = done == left ? 0 : course->next + done;
	return done;
}

/* Returns millions of lookups a second.  Slow code is stopped by the clock. */
static double run(struct course *course, struct side *side, size_t batch,
		  size_t parts)
{
	size_t wanted = course->traffic->count / LIST_PARTS * parts;
	size_t done = 0;
	uint64_t start = clock_ns();

	do
		done += advance(course, side, batch);
	while (done < wanted && clock_ns() - start < parts * course->part_ns);
	return rate_since(start, done);
}

static double try_method(struct course *course, struct side *side,
			 struct method method)
{
	side->select(side, method.variant);
	return run(course, side, method.batch, 1);
}

static double take_turn(struct course *course, struct side *side,
			struct method method)
{
	try_method(course, side, method);
	return run(course, side, method.batch, TIMED_PARTS);
}

/* One thread's share of a turn. */
struct runner {
	struct course course;
	struct side *side;
	size_t batch;
	atomic_int *warm; /* the threads that have warmed up */
	double rate;
};

static void *run_share(void *arg)
{
	struct runner *runner = arg;
	struct course course = runner->course;

	run(&course, runner->side, runner->batch, 1);
	atomic_fetch_add(runner->warm, 1);
	while (atomic_load(runner->warm) < THREADS)
		continue;
	runner->rate = run(&course, runner->side, runner->batch, TIMED_PARTS);
	runner->course = course;
	return NULL;
}

/* The threads keep half a list apart, so that neither fetches for the other. */
static double take_turn_twice(struct course *course, struct side *side,
			      struct method method)
{
	size_t count = course->traffic->count;
	atomic_int warm = 0;
	struct runner first = { *course, side, method.batch, &warm, 0 };
	struct runner second = first;

	second.side = side->twin;
	second.course.next = (course->next + count / 2) % count;
	side->select(side, method.variant);
	side->select(side->twin, method.variant);
	beside_run(run_share, &first, &second);
	*course = first.course;
	return first.rate + second.rate;
}

struct candidates {
	struct method methods[MAX_CANDIDATES];
	double rates[MAX_CANDIDATES];
	size_t count;
};

static void add_candidates(struct candidates *candidates,
			   const struct settings *settings, struct side *side,
			   const char *variant)
{
	size_t count = settings->batch ? 1 : ARRAY_SIZE(batches);

	if (!side->select(side, variant))
		return;
	if (candidates->count + count > MAX_CANDIDATES)
		die("too many variants to choose from");
	for (size_t i = 0; i < count; i++)
		candidates->methods[candidates->count++] = (struct method){
			variant, settings->batch ? settings->batch : batches[i]
		};
}

static void rate_candidates(struct candidates *candidates,
			    struct course *course, struct side *side,
			    size_t trials)
{
	double rates[MAX_CANDIDATES][MAX_ROUNDS];

	try_method(course, side, candidates->methods[0]);
	for (size_t trial = 0; trial < trials; trial++)
		for (size_t i = 0; i < candidates->count; i++)
			rates[i][trial] = try_method(course, side,
						     candidates->methods[i]);
	for (size_t i = 0; i < candidates->count; i++)
		candidates->rates[i] = median(rates[i], trials);
}

static struct method fastest(const struct candidates *candidates,
			     bool scalar_only)
{
	struct method best = { 0 };
	double best_rate = 0;

	for (size_t i = 0; i < candidates->count; i++) {
		struct method method = candidates->methods[i];

		if (scalar_only && !dpdk_variant_is_scalar(method.variant))
			continue;
		if (candidates->rates[i] > best_rate) {
			best = method;
			best_rate = candidates->rates[i];
		}
	}
	return best;
}

static void collect(struct side *side, const struct traffic *traffic,
		    size_t batch, size_t first, size_t count, uint32_t *answers)
{
	for (size_t done = 0; done < count; done += batch) {
		size_t now = smaller(batch, count - done);

		side->lookup(side, traffic_at(traffic, side, first + done),
			     now);
		for (size_t i = 0; i < now; i++)
			answers[done + i] = side->answer(side, i);
	}
}

void compare_answers(const struct pair *pair, const struct traffic *traffic,
		     struct method ours, struct method theirs, struct row *row)
{
	uint32_t our_answers[MAX_BATCH] = { 0 };
	uint32_t their_answers[MAX_BATCH] = { 0 };

	pair->hashfib->select(pair->hashfib, ours.variant);
	pair->dpdk->select(pair->dpdk, theirs.variant);
	for (size_t first = 0; first < traffic->count; first += MAX_BATCH) {
		size_t count = smaller(MAX_BATCH, traffic->count - first);

		collect(pair->hashfib, traffic, ours.batch, first, count,
			our_answers);
		collect(pair->dpdk, traffic, theirs.batch, first, count,
			their_answers);
		for (size_t i = 0; i < count; i++)
			row->mismatches += our_answers[i] != their_answers[i];
	}
	row->compared += traffic->count;
}

/* What the rows of one table have in common. */
struct contest {
	const struct settings *settings;
	const struct pair *pair;
	bool main_only;
	row_fn *take;
	void *arg;
};

/* Its variant is NULL if this processor has no such kernel. */
static struct method our_fastest(const struct settings *settings,
				 struct course *course, struct side *side,
				 const char *kernel)
{
	struct candidates candidates = { 0 };

	add_candidates(&candidates, settings, side, kernel);
	if (candidates.count > 0)
		rate_candidates(&candidates, course, side, settings->trials);
	return fastest(&candidates, false);
}

/* Completes and hands on a row whose DPDK method is chosen. */
static void measure_row(const struct contest *contest, struct course *course,
			const char *kernel, struct row *row)
{
	const struct settings *settings = contest->settings;
	const struct pair *pair = contest->pair;
	const struct pair twins = { pair->hashfib->twin, pair->dpdk->twin };
	double (*turn)(struct course *, struct side *, struct method) =
		settings->two_threads ? take_turn_twice : take_turn;

	row->hashfib_method =
		our_fastest(settings, course, pair->hashfib, kernel);
	if (!row->hashfib_method.variant)
		return;
	compare_answers(pair, course->traffic, row->hashfib_method,
			row->dpdk_method, row);
	if (settings->two_threads)
		compare_answers(&twins, course->traffic, row->hashfib_method,
				row->dpdk_method, row);

	for (row->rounds = 0; row->rounds < settings->rounds; row->rounds++) {
		row->hashfib[row->rounds] =
			turn(course, pair->hashfib, row->hashfib_method);
		row->dpdk[row->rounds] =
			turn(course, pair->dpdk, row->dpdk_method);
	}
	contest->take(contest->arg, row);
}

static void measure_kernels(const struct contest *contest,
			    const struct traffic *traffic,
			    const struct row *heading)
{
	static const char *const kernels[] = { "best", "avx2", "scalar" };
	const struct settings *settings = contest->settings;
	const char *filter = settings->kernel;
	struct side *dpdk = contest->pair->dpdk;
	struct course course = { traffic, 0, settings->part_ns };
	struct candidates candidates = { 0 };

	if (contest->main_only && !filter)
		filter = "best";
	for (size_t i = 0; dpdk->variant_at(dpdk, i); i++)
		add_candidates(&candidates, settings, dpdk,
			       dpdk->variant_at(dpdk, i));
	rate_candidates(&candidates, &course, dpdk, settings->trials);

	for (size_t i = 0; i < ARRAY_SIZE(kernels); i++) {
		bool best = strcmp(kernels[i], "best") == 0;
		struct row row = *heading;

		if (!row_wanted(filter, kernels[i]))
			continue;
		row.kernel = kernels[i];
		/* Without AVX-512, DPDK has only its scalar code. */
		row.dpdk_method = fastest(&candidates, !best);
		measure_row(contest, &course,
			    best ? hashfib_kernel_at(0) : kernels[i], &row);
	}
}

static void measure_workloads(const struct contest *contest,
			      const struct table *table)
{
	const struct settings *settings = contest->settings;

	for (size_t i = 0; i < ARRAY_SIZE(workloads); i++) {
		const struct workload *workload = &workloads[i];
		struct row heading = { .family = table->name,
				       .workload = workload->name };
		/* The same list, whichever rows the filters leave. */
		struct random random = { ~settings->opts.seed - i };
		struct traffic traffic;

		if (!row_wanted(settings->workload, workload->name) ||
		    (workload->ipv4_only && table->family != HASHFIB_IPV4))
			continue;
		if (workload->cached && contest->main_only &&
		    !settings->workload)
			continue;
		traffic_init(&traffic, table->width, settings->addresses);
		workload->fill(&traffic, table, &random);
		traffic_seal(&traffic);
		measure_kernels(contest, &traffic, &heading);
		traffic_free(&traffic);
	}
}

void measure_lookups(const struct settings *settings, const struct table *table,
		     const struct pair *pair, row_fn *take, void *arg)
{
	struct contest contest = { settings, pair, false, take, arg };

	measure_workloads(&contest, table);
}

void measure_main_lookups(const struct settings *settings,
			  const struct table *table, const struct pair *pair,
			  row_fn *take, void *arg)
{
	struct contest contest = { settings, pair, true, take, arg };

	measure_workloads(&contest, table);
}

double measure_alone(const struct settings *settings, const struct table *table,
		     struct side *side)
{
	struct random random = { ~settings->opts.seed };
	struct traffic traffic;
	struct course course = { &traffic, 0, settings->part_ns };
	double rates[MAX_ROUNDS];
	struct method method;

	traffic_init(&traffic, table->width, settings->addresses);
	traffic_per_prefix(&traffic, table, &random);
	method = our_fastest(settings, &course, side, hashfib_kernel_at(0));
	for (size_t i = 0; i < settings->rounds; i++)
		rates[i] = take_turn(&course, side, method);
	traffic_free(&traffic);
	return median(rates, settings->rounds);
}
