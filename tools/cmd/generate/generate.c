/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * `hashfib generate` writes a table that resembles the Internet's, or a trace
 * of updates to one.  shape.c draws the prefixes.
 */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/cmd/commands.h"
#include "tools/cmd/generate/shape.h"
#include "tools/common/memory.h"
#include "tools/rib/paths.h"

#define DEFAULT_IPV4 1000000
#define DEFAULT_IPV6 250000
#define DEFAULT_NEXTHOPS 1000
#define DEFAULT_FRESH 10
#define DEFAULT_REANNOUNCE 50
#define MAX_UPDATES 1000000000
/* The hosts of 198.18.0.0/15, which RFC 2544 sets aside for benchmarks. */
#define MAX_NEXTHOPS 131070

struct plan {
	uint64_t seed;
	uint64_t routes[FAMILIES];
	uint64_t nexthops;
	uint64_t updates;
	uint64_t fresh;
	uint64_t reannounce;
	bool trace;
	struct words tables;
	/* The files of updates in a folder that --table names. */
	struct words changes;
};

struct route {
	struct ip_prefix prefix;
	uint32_t nexthop;
};

struct generator {
	const struct plan *plan;
	uint64_t random;
	struct shape shapes[FAMILIES];
	/* The routes in the table, and after them the withdrawn ones. */
	struct route *routes;
	size_t live;
	size_t count;
	size_t capacity;
	uint64_t written;
};

static struct prefix_text nexthop_text(const struct route *route)
{
	static const struct ip_prefix bases[FAMILIES] = {
		{ .address = { 198, 18 }, .family = HASHFIB_IPV4 },
		{ .address = { 0x20, 0x01, 0x0d, 0xb8 },
		  .family = HASHFIB_IPV6 },
	};
	struct ip_prefix address = bases[family_index(route->prefix.family)];
	size_t at = family_bytes(address.family);

	for (uint32_t host = route->nexthop + 1; host; host >>= CHAR_BIT)
		address.address[--at] |= host & UINT8_MAX;
	return address_format(&address);
}

static void print_route(struct generator *generator, const char *verb,
			const struct route *route)
{
	const struct plan *plan = generator->plan;
	uint64_t total =
		plan->trace ? plan->updates
			    : plan->routes[family_index(HASHFIB_IPV4)] +
				      plan->routes[family_index(HASHFIB_IPV6)];

	fputs(verb, stdout);
	fputs(prefix_format(&route->prefix).text, stdout);
	if (plan->nexthops && *verb != 'W') {
		putchar(' ');
		fputs(nexthop_text(route).text, stdout);
	}
	putchar('\n');
	if (++generator->written % PROGRESS_STRIDE)
		return;
	flush_output();
	/*
	 * Show progress only when writing to a file.  In a pipeline the reader
	 * shows its own, and on a terminal it would mix with the routes.
	 */
	if (!isatty(STDOUT_FILENO) && lseek(STDOUT_FILENO, 0, SEEK_CUR) >= 0)
		progress_show("writing", generator->written, "lines",
			      (double)generator->written / (double)total);
}

static struct route new_route(struct generator *generator,
			      const struct ip_prefix *prefix)
{
	return (struct route){ *prefix,
			       random_below(&generator->random,
					    generator->plan->nexthops) };
}

static void swap_routes(struct generator *generator, size_t a, size_t b)
{
	struct route route = generator->routes[a];

	generator->routes[a] = generator->routes[b];
	generator->routes[b] = route;
}

static size_t append_route(struct generator *generator, struct route route)
{
	generator->routes = xgrow(generator->routes, &generator->capacity,
				  generator->count, sizeof(route));
	generator->routes[generator->count] = route;
	return generator->count++;
}

/*
 * This draws the same random numbers for a table and for a trace, so that a
 * trace starts from the table that the same options give.
 */
static void take_route(void *arg, const struct ip_prefix *prefix,
		       uint32_t value)
{
	struct generator *generator = arg;
	struct route route = new_route(generator, prefix);

	(void)value;
	if (generator->plan->trace)
		generator->live = append_route(generator, route) + 1;
	else
		print_route(generator, "", &route);
}

/*
 * A prefix that the given files withdraw stays in the shape, so that it is
 * never drawn as a fresh one, but it is not live.
 */
struct given {
	struct shape *shapes;
	struct trie *live;
};

static void take_change(void *arg, const struct change *change)
{
	struct given *given = arg;
	enum hashfib_family family = change->prefix->family;

	shape_add(&given->shapes[family_index(family)], change->prefix);
	trie_set(given->live, change->prefix, change->nexthop ? 0 : TRIE_NONE);
}

static void read_table(struct generator *generator)
{
	struct given given = { generator->shapes, trie_new() };
	struct paths *paths = paths_new(take_change, &given);

	paths_read(paths, &generator->plan->tables, INPUT_TABLES);
	paths_read(paths, &generator->plan->changes, INPUT_UPDATES);
	paths_free(paths);
	input_finish();
	trie_walk(given.live, take_route, generator);
	trie_free(given.live);
}

static void make_table(struct generator *generator)
{
	for_each_family(family)
		shape_fill(&generator->shapes[family_index(family)],
			   generator->plan->routes[family_index(family)]);
	for_each_family(family)
		trie_walk(generator->shapes[family_index(family)].seen,
			  take_route, generator);
}

static void reannounce(struct generator *generator)
{
	uint64_t nexthops = generator->plan->nexthops;
	struct route *route = &generator->routes[random_below(
		&generator->random, generator->live)];

	if (nexthops > 1)
		route->nexthop =
			(route->nexthop + 1 +
			 random_below(&generator->random, nexthops - 1)) %
			nexthops;
	print_route(generator, "A ", route);
}

static void withdraw(struct generator *generator)
{
	size_t pick = random_below(&generator->random, generator->live);

	print_route(generator, "W ", &generator->routes[pick]);
	swap_routes(generator, pick, --generator->live);
}

static void add(struct generator *generator, bool fresh)
{
	size_t pick;

	if (fresh) {
		/* The families keep their proportions. */
		size_t like =
			random_below(&generator->random, generator->count);
		struct ip_prefix prefix =
			shape_fresh(&generator->shapes[family_index(
				generator->routes[like].prefix.family)]);

		pick = append_route(generator, new_route(generator, &prefix));
	} else {
		pick = generator->live +
		       random_below(&generator->random,
				    generator->count - generator->live);
	}
	print_route(generator, "A ", &generator->routes[pick]);
	swap_routes(generator, pick, generator->live++);
}

enum step {
	REANNOUNCE,
	WITHDRAW,
	FLAP,
	FRESH,
	STEPS,
};

/*
 * Draws one of the kinds of update that are left and that the table allows now,
 * so that their shares come out exact.  Some kind is always allowed, because
 * there are never fewer withdrawals than flaps, nor more than additions.
 */
static enum step draw_step(struct generator *generator, const uint64_t *left)
{
	const uint64_t weights[STEPS] = {
		[REANNOUNCE] = generator->live ? left[REANNOUNCE] : 0,
		[WITHDRAW] = generator->live ? left[WITHDRAW] : 0,
		[FLAP] = generator->live < generator->count ? left[FLAP] : 0,
		[FRESH] = left[FRESH],
	};
	uint64_t pick = random_below(&generator->random,
				     weights[REANNOUNCE] + weights[WITHDRAW] +
					     weights[FLAP] + weights[FRESH]);
	enum step step = 0;

	for (; step < FRESH && pick >= weights[step]; step++)
		pick -= weights[step];
	return step;
}

static void write_trace(struct generator *generator)
{
	const struct plan *plan = generator->plan;
	uint64_t changes =
		plan->updates * (PERCENT - plan->reannounce) / PERCENT;
	uint64_t flaps = changes / 2 * (PERCENT - plan->fresh) / PERCENT;
	uint64_t left[STEPS] = {
		[REANNOUNCE] = plan->updates - changes,
		[WITHDRAW] = changes / 2,
		[FLAP] = flaps,
		[FRESH] = changes - changes / 2 - flaps,
	};

	if (!generator->count)
		die("a trace needs a table with at least one route");
	for (uint64_t i = 0; i < plan->updates; i++) {
		enum step step = draw_step(generator, left);

		left[step]--;
		if (step == REANNOUNCE)
			reannounce(generator);
		else if (step == WITHDRAW)
			withdraw(generator);
		else
			add(generator, step == FRESH);
	}
}

static void generate(const struct plan *plan)
{
	struct generator generator = { .plan = plan, .random = plan->seed };

	for_each_family(family)
		shape_init(&generator.shapes[family_index(family)], family,
			   &generator.random);
	if (plan->tables.count || plan->changes.count)
		read_table(&generator);
	else
		make_table(&generator);
	if (plan->trace)
		write_trace(&generator);
	status_line_clear();
	for_each_family(family)
		shape_release(&generator.shapes[family_index(family)]);
	free(generator.routes);
}

int generate_main(int argc, char **argv)
{
	struct plan plan = { .seed = 1,
			     .nexthops = DEFAULT_NEXTHOPS,
			     .fresh = DEFAULT_FRESH,
			     .reannounce = DEFAULT_REANNOUNCE };
	bool sized = false, mixed = false;
	const struct flag flags[] = {
		{ "ipv4", "N", "IPv4 routes in the table", .on = &sized,
		  .number = &plan.routes[family_index(HASHFIB_IPV4)],
		  .max = SHAPE_MAX_ROUTES },
		{ "ipv6", "N",
		  "IPv6 routes; with neither flag, 1000000 and 250000",
		  .on = &sized,
		  .number = &plan.routes[family_index(HASHFIB_IPV6)],
		  .max = SHAPE_MAX_ROUTES },
		{ "next-hops", "N",
		  "next hops a family (default 1000); 0 writes none",
		  .number = &plan.nexthops, .max = MAX_NEXTHOPS },
		{ "seed", "N", "another seed gives other routes (default 1)",
		  .number = &plan.seed, .max = UINT64_MAX },
		{ "updates", "N",
		  "write a trace of N updates instead of the table",
		  .on = &plan.trace, .number = &plan.updates,
		  .max = MAX_UPDATES },
		{ "table", "FILE",
		  "make the trace for these routes; may be repeated",
		  .list = &plan.tables },
		{ "reannounce", "PERCENT",
		  "updates that change a route's next hop (default 50); the rest are half additions, half withdrawals",
		  .on = &mixed, .number = &plan.reannounce, .max = PERCENT },
		{ "fresh", "PERCENT",
		  "additions of a prefix never seen before (default 10); the rest bring back a withdrawn one",
		  .on = &mixed, .number = &plan.fresh, .max = PERCENT },
		{ 0 },
	};
	const struct usage usage = {
		.operands = "[OPTION]...",
		.about =
			"Writes a table with the Internet's shape, or a trace of updates to it.\n"
			"The same options give the same output.\n",
		.examples =
			"  hashfib generate >table.txt\n"
			"  hashfib generate --updates 1000000 >updates.txt\n"
			"  hashfib generate --table rib.txt.gz --updates 3000000 --reannounce 0\n",
		.flags = flags,
		.input_flags = input_flags,
	};

	options_parse(&usage, argc, argv);
	if (!plan.trace && (mixed || plan.tables.count))
		usage_error(
			"--table, --reannounce and --fresh are for a trace: add --updates N");
	if (sized && plan.tables.count)
		usage_error("--table takes the place of --ipv4 and --ipv6");
	if (!sized) {
		plan.routes[family_index(HASHFIB_IPV4)] = DEFAULT_IPV4;
		plan.routes[family_index(HASHFIB_IPV6)] = DEFAULT_IPV6;
	}
	input_plan(&plan.tables, &plan.changes);
	generate(&plan);
	words_free(&plan.tables);
	words_free(&plan.changes);
	return EXIT_DONE;
}
