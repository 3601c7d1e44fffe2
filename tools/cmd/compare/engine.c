/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Measures a whole engine: its setup, its updates and its lookups. */
#include <stdlib.h>
#include <string.h>

#include "fib/base/random.h"
#include "tools/cmd/compare/engine.h"
#include "tools/common/figures.h"
#include "tools/common/memory.h"

#define ADDRESSES_A_ROUTE 8
#define MAX_ADDRESSES (1U << 20)
/* The reference is too slow to check every address. */
#define MAX_CHECKED (1U << 16)
#define BATCH 1024
#define PASSES 5
/*
 * Measuring one insert's work takes two reports, so only a sample is measured.
 */
#define MAX_SAMPLES 20000

struct listing {
	struct ip_prefix *prefixes;
	size_t count;
};

static void list_route(void *arg, const struct ip_prefix *prefix,
		       uint32_t value)
{
	struct listing *listing = arg;

	(void)value;
	listing->prefixes[listing->count++] = *prefix;
}

static struct ip_prefix address_in(struct ip_prefix prefix, uint64_t *random)
{
	unsigned int bits = family_bits(prefix.family);

	for (unsigned int bit = prefix.length; bit < bits;
	     bit += CHAR_BIT - bit % CHAR_BIT)
		prefix.address[bit / CHAR_BIT] |=
			random_next(random) & UINT8_MAX >> bit % CHAR_BIT;
	prefix.length = bits;
	return prefix;
}

void traffic_make(struct traffic *traffic, const struct workload *workload)
{
	size_t routes = trie_count(workload->final);
	size_t bytes = family_bytes(workload->family);
	struct listing listing = { 0 };
	uint64_t random = 0;

	*traffic = (struct traffic){ 0 };
	if (!routes)
		return;
	listing.prefixes = xresize(NULL, routes, sizeof(*listing.prefixes));
	trie_walk(workload->final, list_route, &listing);
	traffic->count = MIN(routes * ADDRESSES_A_ROUTE, MAX_ADDRESSES);
	traffic->checked = MIN(traffic->count, MAX_CHECKED);
	traffic->addresses = xresize(NULL, traffic->count, bytes);
	traffic->expected = xresize(NULL, traffic->checked, sizeof(uint32_t));
	for (size_t i = 0; i < traffic->count; i++) {
		struct ip_prefix address = address_in(
			listing.prefixes[random_below(&random, routes)],
			&random);
		unsigned int length;

		memcpy(traffic->addresses + i * bytes, address.address, bytes);
		if (i < traffic->checked)
			traffic->expected[i] =
				trie_match(workload->final, &address, &length);
	}
	free(listing.prefixes);
}

void traffic_release(struct traffic *traffic)
{
	free(traffic->addresses);
	free(traffic->expected);
}

static bool apply(struct hashfib *fib, const struct route_change *change,
		  struct result *result)
{
	const struct ip_prefix *prefix = &change->prefix;
	int outcome =
		change->value == TRIE_NONE
			? hashfib_delete(fib, prefix->address, prefix->length,
					 NULL)
			: hashfib_insert(fib, prefix->address, prefix->length,
					 change->value, NULL);

	if (outcome < 0)
		result->error = xformat("at %s: %s", prefix_format(prefix).text,
					hashfib_strerror(outcome));
	return outcome >= 0;
}

static bool set_up(struct hashfib *fib, const struct workload *workload,
		   struct result *result)
{
	uint64_t start;
	int error;

	for (size_t i = 0; i < workload->routes; i++)
		if (!apply(fib, &workload->changes[i], result))
			return false;
	start = monotonic_ns();
	error = hashfib_resetup(fib);
	result->measures[MEASURE_SETUP] = (double)(monotonic_ns() - start);
	if (error)
		result->error = xformat("setup: %s", hashfib_strerror(error));
	hashfib_stats_clear(fib);
	return !error;
}

/*
 * Adds the table's work so far to `sum`, or subtracts it if `sign` is -1.
 * Returns the time that this took.
 */
static uint64_t add_work(const struct hashfib *fib, struct work *sum,
			 double sign)
{
	uint64_t start = monotonic_ns();
	struct hashfib_report *report = figures_take(fib);
	struct work work = report_work(report);

	sum->fetched += sign * work.fetched;
	sum->written += sign * work.written;
	hashfib_report_free(report);
	return monotonic_ns() - start;
}

static bool play(struct hashfib *fib, const struct workload *workload,
		 struct result *result)
{
	size_t stride = workload->additions / MAX_SAMPLES + 1;
	size_t additions = 0, samples = 0;
	struct work work = { 0 };
	uint64_t start = monotonic_ns();
	uint64_t reporting = 0;

	for (size_t i = workload->routes; i < workload->count; i++) {
		const struct route_change *change = &workload->changes[i];
		bool sampled = change_adds(change) && additions++ % stride == 0;

		if (sampled)
			reporting += add_work(fib, &work, -1);
		if (!apply(fib, change, result))
			return false;
		if (sampled)
			reporting += add_work(fib, &work, 1);
		samples += sampled;
	}
	if (workload->count > workload->routes)
		result->measures[MEASURE_UPDATES] =
			(double)(workload->count - workload->routes) *
			NS_PER_SECOND /
			(double)(monotonic_ns() - start - reporting);
	result_take_work(result, work, samples);
	return true;
}

/* The fastest pass is the one that the machine disturbed least. */
static void look_up(struct hashfib *fib, enum hashfib_family family,
		    const struct traffic *traffic, struct result *result)
{
	uint32_t *values = xresize(NULL, traffic->count, sizeof(*values));
	struct hashfib_reader *reader;
	uint64_t best = UINT64_MAX;
	int error = hashfib_reader_new(&reader, fib);

	if (error)
		die("cannot look up: %s", hashfib_strerror(error));
	for (int pass = 0; pass < PASSES; pass++) {
		uint64_t start = monotonic_ns();
		uint64_t took;

		for (size_t i = 0; i < traffic->count; i += BATCH)
			hashfib_lookup_bulk(
				reader,
				traffic->addresses + i * family_bytes(family),
				MIN(BATCH, traffic->count - i), values + i);
		took = monotonic_ns() - start;
		best = MIN(took, best);
	}
	result->measures[MEASURE_LOOKUPS] =
		(double)traffic->count * NS_PER_SECOND / (double)best;
	result->wrong = memcmp(values, traffic->expected,
			       traffic->checked * sizeof(*values)) != 0;
	if (result->wrong)
		result->error = xformat(
			"a wrong answer; 'hashfib replay --verify' says more");
	hashfib_reader_free(reader);
	free(values);
}

static void take_lookups(const struct hashfib_report *report, double *measures)
{
	static const char *const own[MEASURES] = {
		[MEASURE_NODES_PROBED] = "nodesProbed",
		[MEASURE_FALSE_PATHS] = "falsePaths",
		[MEASURE_TREES_QUERIED] = "treesQueried",
		[MEASURE_FALSE_POSITIVES] = "falsePositives",
	};
	double lookups = report_value(report, "lookups", "total");

	measures[MEASURE_LOOKUP_FETCHES] =
		report_either(report, "lookups", "bucketFetches",
			      "confirmingReads") /
		lookups;
	for (enum measure i = 0; i < MEASURES; i++)
		if (own[i])
			measures[i] = report_value(report, "lookups", own[i]) /
				      lookups;
}

static void take_figures(const struct hashfib *fib, bool updated,
			 struct result *result)
{
	struct hashfib_report *report = figures_take(fib);
	double *measures = result->measures;

	result_take(result, report, hashfib_count(fib));
	take_lookups(report, measures);
	measures[MEASURE_TOTAL_BITS] = report_value(report, "", "lookupBytes") *
				       CHAR_BIT / measures[MEASURE_PREFIXES];
	if (updated) {
		measures[MEASURE_FORCED] =
			report_value(report, "resetups", "forced");
		measures[MEASURE_GROWTH] =
			report_value(report, "resetups", "growth");
	}
	hashfib_report_free(report);
}

static char *geometry_in_force(const struct hashfib *fib)
{
	struct hashfib_report *report = figures_take(fib);
	char *geometry = xformat(
		"%s", hashfib_report_find(report, "layout", "geometry")->text);

	hashfib_report_free(report);
	return geometry;
}

void engine_run(const struct candidate *candidate,
		const struct workload *workload, const struct traffic *traffic,
		uint64_t seed, struct result *result)
{
	struct hashfib_opts opts = { .size = sizeof(opts),
				     .engine = candidate->engine,
				     .seed = seed,
				     .fixed_seed = true };
	/* Naming a default value too could select another layout. */
	char *geometry = candidate_geometry(candidate, false);
	struct hashfib *fib;
	int error;

	opts.geometry = geometry;
	error = hashfib_new(&fib, workload->family, &opts);
	if (error)
		die("cannot make a table for %s: %s", candidate->label,
		    hashfib_strerror(error));
	free(geometry);
	result->geometry = geometry_in_force(fib);
	if (set_up(fib, workload, result) && play(fib, workload, result)) {
		if (traffic->count)
			look_up(fib, workload->family, traffic, result);
		take_figures(fib, workload->count > workload->routes, result);
	}
	hashfib_free(fib);
}
