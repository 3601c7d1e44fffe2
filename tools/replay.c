/* SPDX-License-Identifier: GPL-2.0-or-later */
/* hashfib replay */
#include <stdarg.h>
#include <stdio.h>

#include <json.h>

#include "commands.h"
#include "input.h"
#include "render/render.h"
#include "router.h"

#define INDENT 2

struct outcome {
	const struct router *router;
	const char *engine;
	bool verify;
	struct hashfib_report *reports[FAMILIES];
};

PRINTF_LIKE(2) static void print_to(void *file, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(file, format, args);
	va_end(args);
}

static bool any_update(const struct hashfib_report *report)
{
	const struct hashfib_figure *figure;

	for (size_t i = 0; (figure = hashfib_report_figure(report, i)); i++)
		if (span_is(span_of(figure->group), "updates") && figure->value)
			return true;
	return false;
}

static void print_family(const struct outcome *outcome, enum family family)
{
	static const char *const top[] = { "", NULL };
	static const char *const changes[] = { "updates", "steps", "work",
					       "resetups", NULL };
	static const char *const shape[] = { "layout", "balance", NULL };
	const struct render_out out = { print_to, stdout, INDENT };
	const struct table *table = &outcome->router->tables[family];
	const struct hashfib_report *report = outcome->reports[family];
	bool updated = any_update(report);

	if (!updated && !hashfib_count(table->fib)) {
		printf("\n%s: no routes\n", family_name(family));
		return;
	}
	printf("\n%s\n", family_name(family));
	render_text(&out, report, top);
	render_row(&out, "Next hops",
		   render_count(nexthops_count(table->nexthops)).text, "");
	if (updated)
		render_text(&out, report, changes);
	render_text(&out, report, shape);
}

static void print_text(const struct outcome *outcome)
{
	const struct router *router = outcome->router;
	const struct render_out out = { print_to, stdout, INDENT };

	printf("Engine %s\n", outcome->engine);
	render_row(&out, "Table entries read",
		   render_count(router->routes).text, "");
	if (router->routes)
		render_row(&out, "First setup",
			   render_duration(router->setup_ns).text, "");
	render_row(&out, "Announcements read",
		   render_count(router->read[EVENT_ANNOUNCE]).text, "");
	render_row(&out, "Withdrawals read",
		   render_count(router->read[EVENT_WITHDRAW]).text, "");
	if (router->read[EVENT_SESSION_DOWN])
		render_row(&out, "Sessions ended",
			   render_count(router->read[EVENT_SESSION_DOWN]).text,
			   "");
	for (enum family family = 0; family < FAMILIES; family++)
		print_family(outcome, family);
	if (!outcome->verify)
		return;
	printf("\nVerification %s\n",
	       router->verified.mismatches ? "FAILED" : "passed");
	render_row(&out, "Addresses checked",
		   render_count(router->verified.checked).text, "");
	render_row(&out, "Mismatches",
		   render_count(router->verified.mismatches).text, "");
}

static struct json_object *add(struct json_object *parent, const char *key,
			       struct json_object *value)
{
	if (!render_json_add(parent, key, value))
		die("out of memory");
	return value;
}

static void add_number(struct json_object *parent, const char *key,
		       uint64_t number)
{
	add(parent, key, json_object_new_uint64(number));
}

static void print_json(const struct outcome *outcome)
{
	const struct router *router = outcome->router;
	struct json_object *root = json_object_new_object();
	struct json_object *part;
	const char *text;

	add(root, "engine", json_object_new_string(outcome->engine));
	part = add(root, "read", json_object_new_object());
	add_number(part, "tableEntries", router->routes);
	add_number(part, "announcements", router->read[EVENT_ANNOUNCE]);
	add_number(part, "withdrawals", router->read[EVENT_WITHDRAW]);
	add_number(part, "sessionsEnded", router->read[EVENT_SESSION_DOWN]);
	add_number(root, "setupNs", router->setup_ns);
	for (enum family family = 0; family < FAMILIES; family++) {
		part = add(root, family_key(family), json_object_new_object());
		add_number(part, "nextHops",
			   nexthops_count(router->tables[family].nexthops));
		if (render_json(part, outcome->reports[family], NULL))
			die("out of memory");
	}
	part = add(root, "verify", json_object_new_object());
	add_number(part, "checked", router->verified.checked);
	add_number(part, "mismatches", router->verified.mismatches);
	text = json_object_to_json_string_ext(
		root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
			      JSON_C_TO_STRING_NOSLASHESCAPE);
	if (!text)
		die("out of memory");
	puts(text);
	json_object_put(root);
}

static void report(struct outcome *outcome, bool json)
{
	for (enum family family = 0; family < FAMILIES; family++) {
		int error = hashfib_stats(outcome->router->tables[family].fib,
					  &outcome->reports[family]);

		if (error)
			die("cannot report: %s", hashfib_strerror(error));
	}
	if (json)
		print_json(outcome);
	else
		print_text(outcome);
	for (enum family family = 0; family < FAMILIES; family++)
		hashfib_report_free(outcome->reports[family]);
}

static int replay(const struct hashfib_opts *opts, const struct words *tables,
		  const struct words *updates, bool verify, bool json)
{
	struct router *router = router_new(opts, verify);
	struct outcome outcome = { router, opts->engine, verify, { NULL } };
	bool failed;

	router_set_up(router, tables);
	if (tables->count && updates->count)
		router_verify(router);
	router_play(router, updates);
	router_verify(router);
	report(&outcome, json);
	failed = router->verified.mismatches;
	router_free(router);
	return failed ? EXIT_CHECK_FAILED : EXIT_DONE;
}

int replay_main(int argc, char **argv)
{
	struct words tables = { 0 }, updates = { 0 };
	struct engine_choice engine;
	bool verify = false, json = false;
	const struct flag flags[] = {
		{ "table", "FILE",
		  "routes for the first setup; may be repeated",
		  .list = &tables },
		{ "verify", NULL,
		  "check the engine's answers against an independent reference; exit 1 on a mismatch",
		  .on = &verify },
		{ "json", NULL, "report as JSON", .on = &json },
		{ 0 },
	};
	const struct usage usage = {
		.operands = "[OPTION]... [--table FILE]... [UPDATES]...",
		.about =
			"Sets up from the tables, applies the updates in order, and reports.\n"
			"A line is 'PREFIX [NEXTHOP]', 'A PREFIX [NEXTHOP]' or 'W PREFIX'; the output\n"
			"of 'bgpdump -m' and 'ip route show' and prefix-to-origin lists are read too.\n"
			"A file may be compressed (gzip, bzip2, xz, zstd); '-' is standard input.\n",
		.examples =
			"  hashfib replay --verify --table table.txt.gz updates.txt.gz\n"
			"  ip route show | hashfib replay --table -\n",
		.flags = flags,
		.engine = &engine,
		.rest = &updates,
	};
	int status;

	options_parse(&usage, argc, argv);
	if (!tables.count && !updates.count)
		usage_error(
			"nothing to replay: name a --table or a file of updates");
	input_check(&tables);
	input_check(&updates);
	status = replay(&engine.opts, &tables, &updates, verify, json);
	words_free(&tables);
	words_free(&updates);
	return status;
}
