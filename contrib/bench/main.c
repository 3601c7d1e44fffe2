/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The benchmark's options, which contrib/bench/run describes, and its order. */
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	/* Many times the cache lines of either side's table. */
	FULL_ADDRESSES = 1 << 24,
	FULL_ROUNDS = 21,
	FULL_TRIALS = 5,
	FULL_PART_NS = 50000000,
	QUICK_ADDRESSES = 1 << 23,
	QUICK_ROUNDS = 7,
	QUICK_TRIALS = 3,
	QUICK_PART_NS = 12000000,
	MIN_ADDRESSES = 1 << 10,
	MAX_ADDRESSES = 1 << 30,
	MESSAGE_SIZE = 256,
};

static const struct option options[] = {
	{ "addresses", required_argument, NULL, 'a' },
	{ "batch", required_argument, NULL, 'b' },
	{ "engine", required_argument, NULL, 'e' },
	{ "family", required_argument, NULL, 'f' },
	{ "geometry", required_argument, NULL, 'g' },
	{ "json", no_argument, NULL, 'j' },
	{ "kernel", required_argument, NULL, 'k' },
	{ "quick", no_argument, NULL, 'q' },
	{ "resetup", no_argument, NULL, 'r' },
	{ "seed", required_argument, NULL, 's' },
	{ "workload", required_argument, NULL, 'w' },
	{ 0 },
};

static uint64_t number(const char *option, uint64_t min, uint64_t max)
{
	char *end;
	uint64_t value;

	errno = 0;
	value = strtoull(optarg, &end, 10);
	if (!isdigit((unsigned char)*optarg) || *end || errno || value < min ||
	    value > max)
		die("--%s: '%s' is not a number from %" PRIu64 " to %" PRIu64,
		    option, optarg, min, max);
	return value;
}

/* `choices` is such as "a|b|c". */
static const char *one_of(const char *option, const char *choices)
{
	for (const char *choice = choices; *choice;) {
		size_t length = strcspn(choice, "|");

		if (strlen(optarg) == length &&
		    strncmp(choice, optarg, length) == 0)
			return optarg;
		choice += length + (choice[length] != '\0');
	}
	die("--%s: '%s' is not one of %s", option, optarg, choices);
}

static void set_option(struct settings *settings, int option)
{
	switch (option) {
	case 'a':
		settings->addresses =
			number("addresses", MIN_ADDRESSES, MAX_ADDRESSES);
		break;
	case 'b':
		settings->batch = number("batch", 1, MAX_BATCH);
		break;
	case 'e':
		settings->opts.engine = optarg;
		break;
	case 'f':
		settings->family = one_of("family", "ipv4|ipv6");
		break;
	case 'g':
		settings->opts.geometry = optarg;
		break;
	case 'j':
		settings->json = true;
		break;
	case 'k':
		settings->kernel = one_of("kernel", "best|avx2|scalar");
		break;
	case 'q':
		settings->rounds = QUICK_ROUNDS;
		settings->trials = QUICK_TRIALS;
		settings->part_ns = QUICK_PART_NS;
		break;
	case 'r':
		settings->resetup = true;
		break;
	case 's':
		settings->opts.seed = number("seed", 0, UINT64_MAX);
		break;
	case 'w':
		settings->workload =
			one_of("workload", "uniform|per-prefix|skewed|updates");
		break;
	default:
		die("see contrib/bench/run --help");
	}
}

static void parse_options(struct settings *settings, int argc, char **argv)
{
	char why[MESSAGE_SIZE];
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1)
		set_option(settings, option);
	if (optind == argc)
		die("no table given; see contrib/bench/run --help");
	if (hashfib_opts_check(&settings->opts, why, sizeof(why)) < 0)
		die("%s", why);
	if (settings->addresses == 0)
		settings->addresses = settings->rounds == QUICK_ROUNDS
					      ? QUICK_ADDRESSES
					      : FULL_ADDRESSES;
}

static void measure_family(const struct settings *settings, struct table *table)
{
	struct memory_row memory = { .family = table->name };
	struct pair pair;

	table_finish(table, settings->opts.seed);
	pair.hashfib = hashfib_side_new(table, &settings->opts);
	pair.dpdk = dpdk_side_new(table);
	memory.prefixes = table->count;
	memory.grown = hashfib_side_footprint(pair.hashfib);
	memory.dpdk_lookup_bytes = dpdk_side_lookup_bytes(pair.dpdk);

	if (settings->resetup)
		hashfib_side_resetup(pair.hashfib);
	measure_lookups(settings, table, &pair);
	measure_updates(settings, table, &pair);

	hashfib_side_resetup(pair.hashfib);
	memory.after_resetup = hashfib_side_footprint(pair.hashfib);
	report_memory(&memory);
	hashfib_side_free(pair.hashfib);
}

int main(int argc, char **argv)
{
	struct settings settings = {
		.opts = { .size = sizeof(settings.opts),
			  .seed = 1,
			  .fixed_seed = true },
		.rounds = FULL_ROUNDS,
		.trials = FULL_TRIALS,
		.part_ns = FULL_PART_NS,
	};
	struct table tables[] = {
		[FAMILY_IPV4] = { .name = "ipv4",
				  .family = HASHFIB_IPV4,
				  .width = IPV4_BYTES },
		[FAMILY_IPV6] = { .name = "ipv6",
				  .family = HASHFIB_IPV6,
				  .width = IPV6_BYTES },
	};

	parse_options(&settings, argc, argv);
	tables_read(tables, argv + optind, argc - optind);
	report_begin(&settings, dpdk_start());
	for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
		if (tables[i].count > 0 &&
		    row_wanted(settings.family, tables[i].name))
			measure_family(&settings, &tables[i]);
		free(tables[i].routes);
	}
	return report_end();
}
