/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Measures a placement scheme alone, under the conditions of its paper. */
#include <errno.h>

#include "fib/base/clock.h"
#include "fib/engines/placement/trial.h"
#include "tools/cmd/compare/engine.h"
#include "tools/common/memory.h"

#define MAX_COUNT (1U << 24)
#define MAX_BUCKET_SIZE 32
/* The size of a record in the DM-hash paper, and the width of its SRAM. */
#define EXPANDED_BITS 40
#define EXPANDED_READ_BITS 72
/*
 * This is the width in that paper's Table V.  The XOR of the entries is hashed
 * onto the buckets, so entries with only as many values as there are buckets
 * would miss a third of them.
 */
#define INDEX_ENTRY_BITS 24

static const struct paper_param {
	/*
	 * The row applies to the engines that have this parameter, or to all if
	 * it is NULL.
	 */
	const char *engine_param;
	struct hashfib_param_info info;
} params[] = {
	{ NULL, { "buckets", "m; 0 is one for each key", 0, MAX_COUNT, 0 } },
	{ NULL,
	  { "bucket-size", "slots in a bucket; 0 is what the table needs", 0,
	    MAX_BUCKET_SIZE, 0 } },
	{ "hit-bits",
	  { "hit-entries", "AP-Hash's l; 0 is m/2", 0, MAX_COUNT, 0 } },
	{ "hit-bits", { "hit-bits", "AP-Hash's e", 1, 8, 2 } },
	{ "index-ways",
	  { "index-entries", "DM-hash's x", 4, MAX_COUNT, 16384 } },
	{ "index-ways", { "index-ways", "DM-hash's k", 2, 4, 2 } },
	{ "index-ways",
	  { "candidates", "values that DM-hash tries for an entry; 0 tries m",
	    0, MAX_COUNT, 128 } },
	{ "index-ways",
	  { "xor-alone",
	    "1: the XOR alone picks the bucket, as published; 0: with the key",
	    0, 1, 1 } },
	{ "choices", { "choices", "d-left's d", 2, 4, 2 } },
};

const struct hashfib_param_info *paper_param_at(const char *engine,
						size_t index)
{
	struct candidate whole = { .engine = engine,
				   .param_at = hashfib_param_at };

	for (size_t i = 0; i < ARRAY_SIZE(params); i++)
		if ((!params[i].engine_param ||
		     candidate_param(&whole,
				     span_of(params[i].engine_param))) &&
		    !index--)
			return &params[i].info;
	return NULL;
}

/* Gives a parameter this value, if it was left at 0. */
static void derive(struct candidate *candidate, const char *name, size_t value)
{
	if (!candidate_value(candidate, name))
		candidate->settings[candidate->count++] =
			(struct setting){ name, value };
}

/*
 * A scheme has at most one of the two parameters in each sum below, and the
 * other reads as 0.
 */
static struct hashfib_trial_opts trial_opts(struct candidate *candidate,
					    size_t keys)
{
	struct hashfib_trial_opts opts = { .scheme = candidate->engine };

	derive(candidate, "buckets", keys);
	opts.buckets = candidate_value(candidate, "buckets");
	opts.bucket_size = candidate_value(candidate, "bucket-size");
	opts.entry_bits = candidate_value(candidate, "hit-bits");
	if (opts.entry_bits)
		derive(candidate, "hit-entries", (opts.buckets + 1) / 2);
	opts.entries = candidate_value(candidate, "hit-entries") +
		       candidate_value(candidate, "index-entries");
	opts.ways = candidate_value(candidate, "index-ways") +
		    candidate_value(candidate, "choices");
	opts.candidates = candidate_value(candidate, "candidates");
	opts.xor_alone = candidate_value(candidate, "xor-alone");
	if (!opts.entry_bits)
		opts.entry_bits = INDEX_ENTRY_BITS;
	if (!opts.candidates)
		opts.candidates = opts.buckets;
	return opts;
}

bool paper_runs(const char *engine)
{
	struct candidate candidate = { .engine = engine,
				       .param_at = paper_param_at };
	struct hashfib_trial_opts opts = trial_opts(&candidate, 1);
	struct hashfib_trial *trial;
	int error = hashfib_trial_new(&trial, &opts, NULL, 0);

	hashfib_trial_free(trial);
	return error != -EINVAL;
}

static struct hashfib_report *trial_report(const struct hashfib_trial *trial)
{
	struct hashfib_report *report;
	int error = hashfib_trial_stats(trial, &report);

	if (error)
		die("cannot report: %s", hashfib_strerror(error));
	return report;
}

static int set_up(struct hashfib_trial **trial,
		  const struct hashfib_trial_opts *opts,
		  const struct paper_keys *keys, struct result *result)
{
	uint64_t start = monotonic_ns();
	int error = hashfib_trial_new(trial, opts, keys->keys, keys->initial);

	result->measures[MEASURE_SETUP] = (double)(monotonic_ns() - start);
	return error;
}

/*
 * Updates need buckets of a fixed size, so this sets up again with the size
 * that the first setup needed.
 */
static int fix_size(struct hashfib_trial **trial,
		    struct hashfib_trial_opts *opts,
		    const struct paper_keys *keys, struct result *result)
{
	struct hashfib_report *report = trial_report(*trial);

	opts->bucket_size =
		(uint32_t)report_value(report, "balance", "bucketSize");
	hashfib_report_free(report);
	if (opts->bucket_size > MAX_BUCKET_SIZE)
		return -ENOSPC;
	hashfib_trial_free(*trial);
	return set_up(trial, opts, keys, result);
}

static int play(struct hashfib_trial *trial, const struct paper_keys *keys)
{
	int error = 0;

	for (size_t i = keys->initial; i < keys->count && !error; i++) {
		if (!keys->deletes[i])
			error = hashfib_trial_insert(trial, keys->keys[i]);
		else if (!hashfib_trial_delete(trial, keys->keys[i]))
			error = -ENOENT;
	}
	return error;
}

static void take_figures(const struct hashfib_trial *trial,
			 const struct paper_keys *keys, struct result *result)
{
	struct hashfib_report *report = trial_report(trial);
	double *measures = result->measures;
	unsigned int bucket_bits;

	result_take(result, report, keys->live);
	bucket_bits = (unsigned int)measures[MEASURE_BUCKET_SIZE] *
		      (keys->expand ? EXPANDED_BITS : SLOT_BITS);
	measures[MEASURE_LOOKUP_FETCHES] = report_choices(report);
	measures[MEASURE_TOTAL_BITS] =
		measures[MEASURE_INDEX_BITS] +
		measures[MEASURE_BUCKETS] * bucket_bits / (double)keys->live;
	if (keys->expand) {
		unsigned int reads = DIV_UP(bucket_bits, EXPANDED_READ_BITS);

		measures[MEASURE_SRAM_RATE] =
			SRAM_READS / measures[MEASURE_LOOKUP_FETCHES] / reads;
	}
	if (keys->count > keys->initial) {
		measures[MEASURE_FORCED] =
			report_value(report, "resetups", "forced");
		result_take_work(
			result, report_work(report),
			(size_t)report_value(report, "updates", "added"));
	}
	hashfib_report_free(report);
}

void paper_run(const struct candidate *candidate, const struct paper_keys *keys,
	       uint64_t seed, struct result *result)
{
	struct candidate settled = *candidate;
	struct hashfib_trial_opts opts = trial_opts(&settled, keys->peak);
	struct hashfib_trial *trial;
	int error;

	opts.capacity = keys->peak;
	opts.seed = seed;
	result->geometry = candidate_geometry(&settled, true);
	error = set_up(&trial, &opts, keys, result);
	if (!error && keys->count > keys->initial && !opts.bucket_size)
		error = fix_size(&trial, &opts, keys, result);
	if (!error)
		error = play(trial, keys);
	result->wrong = error == -ENOENT;
	if (error)
		result->error =
			xformat("%s", result->wrong ? "a key was lost"
						    : hashfib_strerror(error));
	else
		take_figures(trial, keys, result);
	hashfib_trial_free(trial);
}
