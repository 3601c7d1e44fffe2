/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The record layout's figures, which add up direct and hashed keys. */
#include "fib/engines/records/records.h"

static unsigned int widest_leaf_log(const struct records *records)
{
	unsigned int log = SLOT_LOG;

	while (log > BYTE_LOG && !records->width_counts[log - BYTE_LOG])
		log--;
	return MAX(log, records->leaf_log);
}

/* Estimates, from the records' mean size, at how many keys the table grows. */
static uint64_t key_capacity(const struct buckets *buckets)
{
	uint64_t slots = buckets->plan.slot_limit;
	uint64_t keys = buckets->used ? slots * buckets->keys / buckets->used
				      : slots / MIN_RECORD_SLOTS;

	return MIN(keys, buckets->plan.key_limit);
}

static void add_counts(uint32_t *sum, const uint32_t *direct,
		       const uint32_t *hashed, size_t bins)
{
	for (size_t i = 0; i < bins; i++)
		sum[i] = direct[i] + hashed[i];
}

static void report_histograms(const struct buckets *direct,
			      const struct buckets *hashed,
			      struct hashfib_report *report)
{
	uint32_t groups =
		direct->keys + hashed->plan.groups - hashed->group_counts[0];
	uint32_t counts[FUNCTION_BINS];
	size_t bins = MAX_GROUP + 1;
	double *ideal;

	add_counts(counts, direct->load_counts, hashed->load_counts,
		   BUCKET_SLOTS + 1);
	report_bucket_loads(
		report, counts, BUCKET_SLOTS + 1, direct->keys + hashed->keys,
		plan_buckets(&direct->plan) + plan_buckets(&hashed->plan));

	add_counts(counts, direct->group_counts, hashed->group_counts, bins);
	while (bins > 2 && !counts[bins - 1])
		bins--;
	ideal = report_histogram(report, FIGURE_GROUP_SIZE, counts, bins);
	ideal_poisson_groups(ideal, bins, hashed->plan.groups,
			     (double)hashed->keys / hashed->plan.groups);
	/* No hash picks a direct key's group, so there the actual is ideal. */
	ideal[0] += direct->group_counts[0];
	ideal[1] += direct->group_counts[1];

	add_counts(counts, direct->function_counts, hashed->function_counts,
		   FUNCTION_BINS);
	ideal = report_histogram(report, FIGURE_FUNCTION_USE, counts,
				 FUNCTION_BINS);
	for (size_t i = 0; i < FUNCTION_BINS; i++)
		ideal[i] = (double)groups / FUNCTION_BINS;
}

void records_stats(const struct engine_state *state,
		   struct hashfib_report *report)
{
	const struct records *records = (const struct records *)state;
	const struct buckets *direct = &records->buckets[DIRECT];
	const struct buckets *hashed = &records->buckets[HASHED];
	uint64_t buckets =
		plan_buckets(&direct->plan) + plan_buckets(&hashed->plan);
	uint64_t used = direct->used + hashed->used;

	placement_report_counters(report, state->env->counters);
	report_real(report, FIGURE_LOAD,
		    (double)(PERCENT * used) /
			    (double)(buckets * BUCKET_SLOTS));
	report_number(report, FIGURE_DIRECT_BITS,
		      records->leaf_log ? DIRECT_BITS : SHORT_BITS);
	levels_report(&records->levels, report);
	report_number(report, FIGURE_LEAF_BITS, 1U << widest_leaf_log(records));
	report_number(report, FIGURE_NODE_BYTES, used * SLOT_BYTES);
	report_number(
		report, FIGURE_NODE_CAPACITY,
		((uint64_t)direct->plan.slot_limit + hashed->plan.slot_limit) *
			SLOT_BYTES);
	report_number(report, FIGURE_STASHED, records->waiting);
	report_number(report, FIGURE_KEYS, direct->keys + hashed->keys);
	report_number(report, FIGURE_KEY_CAPACITY,
		      key_capacity(direct) + key_capacity(hashed));
	report_number(report, FIGURE_BUCKETS, buckets);
	report_number(report, FIGURE_BUCKET_SIZE, BUCKET_SLOTS);
	report_number(
		report, FIGURE_INDEX_BITS,
		((uint64_t)direct->plan.groups << direct->entry_log) +
			((uint64_t)hashed->plan.groups << hashed->entry_log));
	report_number(report, FIGURE_HIT_ENTRIES,
		      direct->plan.groups + hashed->plan.groups);
	report_number(report, FIGURE_HASH_FUNCTIONS,
		      buckets_functions(records->leaf_log ? direct : hashed));
	report_histograms(direct, hashed, report);
}

/* The hashed HIT's entries and buckets are numbered after the direct ones. */
static void explain_hashed(const struct records *records,
			   struct address address, int64_t tag,
			   struct hashfib_report *report)
{
	const struct bucket_plan *direct = &records->buckets[DIRECT].plan;
	const struct record_geometry *geometry = &records->table->geometry;
	const struct family *family = records->family;
	unsigned int level = family->width;
	struct hashed_key key;
	uint32_t function;

	do {
		level -= family->stride;
		key = hashed_key_of(geometry, family, address, level);
	} while (key.tag != tag);
	function =
		hashed_entry(records->table, geometry, key) >> BUCKET_SLOTS_LOG;
	report_number(report, FIGURE_PATH_LEVEL, level);
	report_number(report, FIGURE_PATH_HIT_ENTRY,
		      direct->groups + key.group);
	report_number(report, FIGURE_PATH_FUNCTION, function);
	report_number(report, FIGURE_PATH_BUCKET,
		      plan_buckets(direct) + hashed_bucket(key.hash, function,
							   geometry->buckets));
}

/* Reports the lookup path of a direct key, and returns where its leaf was. */
static const char *explain_direct(const struct records *records,
				  struct address address,
				  struct hashfib_report *report)
{
	const struct buckets *buckets = &records->buckets[DIRECT];
	uint32_t key = address_bits(address, 0, DIRECT_BITS);
	uint32_t slot = direct_slot_of(records, key);

	report_number(report, FIGURE_PATH_LEVEL, DIRECT_BITS);
	report_number(report, FIGURE_PATH_HIT_ENTRY, key);
	if (slot == NO_RECORD)
		return "HIT entry";
	report_number(report, FIGURE_PATH_FUNCTION,
		      slot / BUCKET_SLOTS % buckets->plan.part_buckets);
	report_number(report, FIGURE_PATH_BUCKET, slot / BUCKET_SLOTS);
	return "bucket";
}

void records_explain(const struct engine_state *state, struct address address,
		     struct hashfib_report *report)
{
	const struct records *records = (const struct records *)state;
	struct route route =
		store_match(&state->env->store, address, SHORT_BITS);
	const char *source = "none";
	uint32_t fetches = 0;
	struct record_match match = record_match(
		records->table, records->family, address, &fetches);

	if (match.tag) {
		source = "bucket";
		explain_hashed(records, address, match.tag, report);
	} else if (match.leaf) {
		source = explain_direct(records, address, report);
	} else if (route.value != HASHFIB_NO_ROUTE) {
		source = route.length ? "direct table" : "default route";
	}
	report_text(report, FIGURE_PATH_SOURCE, source);
	report_number(report, FIGURE_PATH_FETCHES, fetches);
}
