/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Parses the benchmark's options, which contrib/bench/run describes, and runs
 * its parts in order.
 */
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

enum {
	/*
	 * The list has many times more addresses than either table has cache
	 * lines.
	 */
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
	SET_ROUTES = 1000000,
	MIN_SET_ROUTES = 2000,
	MESSAGE_SIZE = 256,
};

enum part_id {
	DPDK,
	CASES,
	LIVE,
	DAY,
	GROWTH,
	FLAPS,
	CAPS,
	SCALE,
	HOSTILE,
	HOSTS,
	LOADS,
	/*
	 * This is last, since the kernel is busy for a while freeing its
	 * routes.
	 */
	LINUX,
	PARTS,
};

static const struct part {
	const char *name;
	const char *title;
	part_fn *measure; /* for each family; NULL for the loads */
	bool needs_table;
} parts[PARTS] = {
	[DPDK] = { "dpdk", NULL, measure_dpdk, true },
	[CASES] = { "cases", "Other conditions, in millions a second",
		    measure_cases, true },
	[LIVE] = { "live", "A live reader, in millions a second", measure_live,
		   true },
	[DAY] = { "day", "After the updates, against a fresh setup",
		  measure_day, true },
	[GROWTH] = { "growth", "Growth from empty, in the thread's CPU time",
		     measure_growth, true },
	[FLAPS] = { "flaps", "Short prefixes above the table, in CPU time",
		    measure_flaps, true },
	[CAPS] = { "caps", "Updates under a memory cap, in CPU time",
		   measure_caps, true },
	[SCALE] = { "scale", "Generated tables; times and bytes are a route's",
		    measure_scale, false },
	[HOSTILE] = { "hostile", "Hostile sets; times and bytes are a route's",
		      measure_hostile, false },
	[HOSTS] = { "hosts", "Host routes, inserted into an empty table",
		    measure_hosts, false },
	[LOADS] = { "loads", "Random 4-byte loads, in millions a second", NULL,
		    false },
	[LINUX] = { "linux", "The kernel's memory for the same routes",
		    measure_linux, true },
};

struct plan {
	struct settings settings;
	bool wanted[PARTS];
	bool all;
	struct words origins;
	struct words updates;
	struct words real_next_hops;
};

static const struct option options[] = {
	{ "addresses", required_argument, NULL, 'a' },
	{ "all", no_argument, NULL, 'A' },
	{ "batch", required_argument, NULL, 'b' },
	{ "case", required_argument, NULL, 'c' },
	{ "engine", required_argument, NULL, 'e' },
	{ "family", required_argument, NULL, 'f' },
	{ "geometry", required_argument, NULL, 'g' },
	{ "json", no_argument, NULL, 'j' },
	{ "kernel", required_argument, NULL, 'k' },
	{ "origins", required_argument, NULL, 'O' },
	{ "part", required_argument, NULL, 'p' },
	{ "quick", no_argument, NULL, 'q' },
	{ "real-next-hops", required_argument, NULL, 'n' },
	{ "resetup", no_argument, NULL, 'r' },
	{ "save", required_argument, NULL, 'o' },
	{ "seed", required_argument, NULL, 's' },
	{ "set-routes", required_argument, NULL, 'z' },
	{ "updates", required_argument, NULL, 'u' },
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

static const char *part_name_at(size_t index)
{
	return index < PARTS ? parts[index].name : NULL;
}

static size_t index_among(const char *option, const char *(*name_at)(size_t))
{
	char choices[MESSAGE_SIZE] = "";

	for (size_t i = 0; name_at(i); i++) {
		size_t used = strlen(choices);

		if (strcmp(name_at(i), optarg) == 0)
			return i;
		snprintf(choices + used, sizeof(choices) - used, "%s%s",
			 i ? "|" : "", name_at(i));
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
		settings->workload = one_of(
			"workload", "uniform|per-prefix|flows|skewed|updates");
		break;
	default:
		die("see contrib/bench/run --help");
	}
}

static void plan_option(struct plan *plan, int option)
{
	struct settings *settings = &plan->settings;

	switch (option) {
	case 'A':
		plan->all = settings->targets = true;
		break;
	case 'c':
		settings->only_case =
			case_name_at(index_among("case", case_name_at));
		plan->wanted[CASES] = settings->targets = true;
		break;
	case 'n':
		words_add(&plan->real_next_hops, optarg);
		break;
	case 'o':
		settings->save = optarg;
		break;
	case 'O':
		words_add(&plan->origins, optarg);
		break;
	case 'p':
		plan->wanted[index_among("part", part_name_at)] = true;
		settings->targets = true;
		break;
	case 'u':
		words_add(&plan->updates, optarg);
		break;
	case 'z':
		settings->set_routes =
			number("set-routes", MIN_SET_ROUTES, SET_ROUTES);
		break;
	default:
		set_option(settings, option);
	}
}

static void choose_parts(struct plan *plan, bool has_table)
{
	bool *wanted = plan->wanted;

	if (wanted[DAY] && !plan->updates.count)
		die("the part day needs --updates");
	if (!plan->settings.targets)
		wanted[DPDK] = true;
	for (size_t i = 0; i < PARTS; i++) {
		wanted[i] |= plan->all;
		if (wanted[i] && parts[i].needs_table && !has_table)
			die("no table given; see contrib/bench/run --help");
	}
	if (plan->updates.count && !wanted[DAY])
		die("--updates is for --part day or --all");
	if (plan->real_next_hops.count && !wanted[CASES])
		die("--real-next-hops is for --part cases or --all");
	if (wanted[DAY] && !plan->updates.count)
		warning("left out the part day, which needs --updates");
	if (wanted[CASES] && !plan->real_next_hops.count &&
	    row_wanted(plan->settings.only_case, "real-next-hops"))
		warning("left out the case real-next-hops, which needs --real-next-hops");
}

static void parse_options(struct plan *plan, int argc, char **argv)
{
	struct settings *settings = &plan->settings;
	char why[MESSAGE_SIZE];
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1)
		plan_option(plan, option);
	if (optind < argc && plan->origins.count)
		die("give the table either with --origins or as TABLE, not both");
	choose_parts(plan, optind < argc || plan->origins.count);
	if (hashfib_opts_check(&settings->opts, why, sizeof(why)) < 0)
		die("%s", why);
	if (settings->addresses == 0)
		settings->addresses = settings->rounds == QUICK_ROUNDS
					      ? QUICK_ADDRESSES
					      : FULL_ADDRESSES;
}

/*
 * All files are read first, so that a bad one is reported without a long wait.
 */
static void read_inputs(const struct plan *plan, char **paths, size_t count,
			struct input inputs[FAMILIES])
{
	struct table given[FAMILIES], updates[FAMILIES], real[FAMILIES];

	tables_init(given);
	tables_init(updates);
	tables_init(real);
	if (count)
		tables_read(given, paths, count);
	if (plan->origins.count)
		tables_read_origins(given, &plan->origins);
	if (plan->updates.count)
		tables_read_updates(updates, &plan->updates);
	if (plan->real_next_hops.count)
		tables_read_next_hops(real, &plan->real_next_hops);
	for_each_family(family) {
		size_t i = family_index(family);

		inputs[i] =
			(struct input){ family, given[i], table_copy(&given[i]),
					updates[i], real[i] };
		if (given[i].count &&
		    row_wanted(plan->settings.family, given[i].name))
			table_finish(&inputs[i].router,
				     plan->settings.opts.seed);
	}
}

static void run_part(const struct settings *settings, const struct part *part,
		     const struct input inputs[FAMILIES])
{
	report_part(part->name, part->title);
	if (!part->measure) {
		measure_loads(settings);
		return;
	}
	for (size_t i = 0; i < FAMILIES; i++)
		if (row_wanted(settings->family,
			       family_key(inputs[i].family)) &&
		    (inputs[i].given.count || !part->needs_table))
			part->measure(settings, &inputs[i]);
}

int main(int argc, char **argv)
{
	/* They last as long as the program. */
	static struct input inputs[FAMILIES];
	static struct plan plan;

	plan.settings = (struct settings){
		.opts = { .size = sizeof(struct hashfib_opts),
			  .seed = 1,
			  .fixed_seed = true },
		.rounds = FULL_ROUNDS,
		.trials = FULL_TRIALS,
		.part_ns = FULL_PART_NS,
		.set_routes = SET_ROUTES,
	};
	parse_options(&plan, argc, argv);
	read_inputs(&plan, argv + optind, argc - optind, inputs);
	cores_init();
	report_begin(&plan.settings);
	for (size_t i = 0; i < PARTS; i++)
		if (plan.wanted[i])
			run_part(&plan.settings, &parts[i], inputs);
	return report_end();
}
