/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Defines the engines that use the node layout, one for each scheme. */
#include "fib/engines/hashed/stash.h"
#include "fib/engines/placement/schemes.h"

/*
 * Other processes check this version before they read a shared region.  Change
 * it whenever a lookup reads other bytes, or reads them differently.
 */
#define LAYOUT_VERSION 2

/* The header from here on, the descriptor, never changes after a setup. */
#define DESCRIPTOR_AT offsetof(struct layout, shape)

static lookup_fn *hashed_kernel(const struct family *family, enum kernel kernel)
{
	static lookup_fn *const kernels[KERNEL_COUNT][2] = {
#ifdef __x86_64__
		[KERNEL_AVX512] = { lookup_avx512_ipv6, lookup_avx512_ipv4 },
		[KERNEL_AVX2] = { lookup_avx2_ipv6, lookup_avx2_ipv4 },
#endif
		[KERNEL_SCALAR] = { lookup_scalar_ipv6, lookup_scalar_ipv4 },
	};

	return kernels[kernel][is_ipv4(family)];
}

static void hashed_stats(const struct engine_state *state,
			 struct hashfib_report *report)
{
	const struct hashed *h = (const struct hashed *)state;
	uint64_t unit = sizeof(uint32_t) << h->arena.unit_log;

	report_number(report, FIGURE_DIRECT_BITS, h->layout->direct_bits);
	levels_report(&h->levels, report);
	report_number(report, FIGURE_LEAF_BITS, 1U << h->layout->leaf_log);
	report_number(report, FIGURE_NODE_BYTES, h->arena.used * unit);
	report_number(report, FIGURE_NODE_CAPACITY, h->arena.capacity * unit);
	report_number(report, FIGURE_STASHED, h->layout->stashed);
	placement_stats(&h->placement, state->env->engine->scheme, report);
}

static void hashed_explain(const struct engine_state *state,
			   struct address address,
			   struct hashfib_report *report)
{
	const struct hashed *h = (const struct hashed *)state;
	const struct layout *layout = h->layout;
	struct lookup_path path =
		probe_levels(layout, h->family, layout->levels, address);
	const struct scheme *scheme = state->env->engine->scheme;
	const char *source = "none";

	if (stash_answer(layout, h->family, address, path) !=
	    HASHFIB_NO_ROUTE) {
		source = "stash";
	} else if (path.leaf) {
		struct found found =
			find_key(layout, h->family, address, path.level);

		source = "bucket";
		report_number(report, FIGURE_PATH_LEVEL, path.level);
		report_number(report, FIGURE_PATH_BUCKET,
			      found.number / layout->shape.bucket_size);
		if (scheme->explain)
			scheme->explain(
				&h->placement,
				key_of(layout, h->family, address, path.level)
					.digest,
				report);
	} else if (direct_leaf(layout, address)) {
		source = "direct table";
	} else if (layout->default_value != HASHFIB_NO_ROUTE) {
		source = "default route";
	}
	report_text(report, FIGURE_PATH_SOURCE, source);
	report_number(report, FIGURE_PATH_FETCHES,
		      (uint64_t)path.fetches * layout->shape.choices);
}

/* The offset is included, to catch a change that forgot LAYOUT_VERSION. */
static uint64_t descriptor_checksum(const struct region_header *region)
{
	return checksum((const char *)region + DESCRIPTOR_AT,
			sizeof(struct layout) - DESCRIPTOR_AT) +
	       DESCRIPTOR_AT;
}

/*
 * Returns how far a lookup can read in a damaged region.  The descriptor bounds
 * every read except that of a node, whose number a slot gives.
 */
static size_t reach(const struct region_header *region,
		    const struct family *family)
{
	const struct layout *layout = (const struct layout *)region;
	size_t words = layout->nodes_at +
		       ((size_t)node_limit(family) << layout->unit_log) +
		       2 * MAX_NODE_WORDS;

	return words * sizeof(uint32_t);
}

static const struct engine_sharing hashed_sharing = {
	.version = LAYOUT_VERSION,
	.descriptor_size = sizeof(struct layout),
	.checksum = descriptor_checksum,
	.reach = reach,
};

const struct engine_ops hashed_ops = {
	.prefetch = hashed_prefetch,
	.steps = &hashed_steps,
	.destroy = hashed_destroy,
	.update = hashed_update,
	.kernel = hashed_kernel,
	.stats = hashed_stats,
	.explain = hashed_explain,
	.sharing = &hashed_sharing,
};

const struct engine ap_hash_engine = {
	.info = { "ap-hash",
		  "approximately-perfect hashing: a hash function for each group" },
	.params = ap_hash_params,
	.param_count = AP_PARAM_COUNT,
	.ops = &hashed_ops,
	.scheme = &ap_hash_scheme,
};

const struct engine dm_hash_engine = {
	.info = { "dm-hash",
		  "deterministic multi-hashing: a small index, combined by XOR" },
	.params = dm_hash_params,
	.param_count = DM_PARAM_COUNT,
	.ops = &hashed_ops,
	.scheme = &dm_hash_scheme,
};

const struct engine d_left_engine = {
	.info = { "d-left",
		  "a baseline: the emptiest of several buckets, all fetched" },
	.params = d_left_params,
	.param_count = D_LEFT_PARAM_COUNT,
	.ops = &hashed_ops,
	.scheme = &d_left_scheme,
};

const struct engine single_hash_engine = {
	.info = { "single-hash",
		  "a baseline: one hash function, and large buckets" },
	.params = single_hash_params,
	.param_count = PARAM_SCHEME,
	.ops = &hashed_ops,
	.scheme = &single_hash_scheme,
};
