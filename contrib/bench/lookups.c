/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lookup rows.  Each side gets the variant and the batch size that measure
 * fastest for it; then every answer is compared; then the sides take turns.
 *
 * A turn first refills the caches, which the other side has just used, and
 * then times the addresses that follow.  Turns move on through the list, so an
 * address comes again only after the whole list has passed through the caches.
 */
#include <string.h>

#include "bench.h"

enum {
	/* Parts of the list: a turn's warm-up takes one, its timing two. */
	LIST_PARTS = 8,
	TIMED_PARTS = 2,
	/* Addresses, at least, between two looks at the clock. */
	STRETCH = 8 * MAX_BATCH,
	MAX_CANDIDATES = 64,
};

static const size_t batches[] = { 16, 32, 64, 128, 256, 1024, MAX_BATCH };

static const struct workload {
	const char *name;
	void (*fill)(struct traffic *traffic, const struct table *table,
		     struct random *random);
	bool ipv4_only;
} workloads[] = {
	/* Uniform IPv6 addresses would find nothing but the default route. */
	{ "uniform", traffic_uniform, true },
	{ "per-prefix", traffic_per_prefix, false },
	{ "skewed", traffic_skewed, false },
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
static double run(struct course *course, struct side *side,
		  struct method method, size_t parts)
{
	size_t wanted = course->traffic->count / LIST_PARTS * parts;
	size_t done = 0;
	uint64_t start;

	side->select(side, method.variant);
	start = clock_ns();
	do
		done += advance(course, side, method.batch);
	while (done < wanted && clock_ns() - start < parts * course->part_ns);
	return rate_since(start, done);
}

static double take_turn(struct course *course, struct side *side,
			struct method method)
{
	run(course, side, method, 1);
	return run(course, side, method, TIMED_PARTS);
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

	run(course, side, candidates->methods[0], 1);
	for (size_t trial = 0; trial < trials; trial++)
		for (size_t i = 0; i < candidates->count; i++)
			rates[i][trial] =
				run(course, side, candidates->methods[i], 1);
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

/* Completes and reports a row whose DPDK method is chosen. */
static void measure_row(const struct settings *settings,
			const struct pair *pair, struct course *course,
			const char *kernel, struct row *row)
{
	struct candidates candidates = { 0 };

	add_candidates(&candidates, settings, pair->hashfib, kernel);
	if (candidates.count == 0)
		return; /* not a kernel of this processor */
	rate_candidates(&candidates, course, pair->hashfib, settings->trials);
	row->hashfib_method = fastest(&candidates, false);
	compare_answers(pair, course->traffic, row->hashfib_method,
			row->dpdk_method, row);

	for (row->rounds = 0; row->rounds < settings->rounds; row->rounds++) {
		row->hashfib[row->rounds] =
			take_turn(course, pair->hashfib, row->hashfib_method);
		row->dpdk[row->rounds] =
			take_turn(course, pair->dpdk, row->dpdk_method);
	}
	report_row(row);
}

static void measure_kernels(const struct settings *settings,
			    const struct pair *pair,
			    const struct traffic *traffic,
			    const struct row *heading)
{
	static const char *const kernels[] = { "best", "avx2", "scalar" };
	struct side *dpdk = pair->dpdk;
	struct course course = { traffic, 0, settings->part_ns };
	struct candidates candidates = { 0 };

	for (size_t i = 0; dpdk->variant_at(dpdk, i); i++)
		add_candidates(&candidates, settings, dpdk,
			       dpdk->variant_at(dpdk, i));
	rate_candidates(&candidates, &course, dpdk, settings->trials);

	for (size_t i = 0; i < ARRAY_SIZE(kernels); i++) {
		bool best = strcmp(kernels[i], "best") == 0;
		struct row row = *heading;

		if (!row_wanted(settings->kernel, kernels[i]))
			continue;
		row.kernel = kernels[i];
		/* Without AVX-512, DPDK has only its scalar code. */
		row.dpdk_method = fastest(&candidates, !best);
		measure_row(settings, pair, &course,
			    best ? hashfib_kernel_at(0) : kernels[i], &row);
	}
}

void measure_lookups(const struct settings *settings, const struct table *table,
		     const struct pair *pair)
{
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
		traffic_init(&traffic, table->width, settings->addresses);
		workload->fill(&traffic, table, &random);
		traffic_seal(&traffic);
		measure_kernels(settings, pair, &traffic, &heading);
		traffic_free(&traffic);
	}
}
