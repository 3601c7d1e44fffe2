/* SPDX-License-Identifier: GPL-2.0-or-later */
/* hashfib lookup */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "input.h"
#include "router.h"
#include "trace/lines.h"

#define BATCH 256

struct question {
	struct prefix address;
	char text[INET6_ADDRSTRLEN]; /* as it was given */
};

struct batch {
	const struct router *router;
	struct hashfib_reader *readers[FAMILIES];
	struct question questions[BATCH];
	size_t count;
};

static void print_answer(const struct table *table,
			 const struct question *question, uint32_t value)
{
	const char *nexthop = nexthops_word(table->nexthops, value);
	struct prefix prefix = question->address;
	unsigned int length = 0;

	if (!nexthop) {
		printf("%s - -\n", question->text);
		return;
	}
	hashfib_match(table->fib, prefix.address, &length);
	prefix.length = length;
	prefix_mask(&prefix);
	printf("%s %s %s\n", question->text, prefix_format(&prefix).text,
	       nexthop);
}

static void answer_batch(struct batch *batch)
{
	uint8_t packed[FAMILIES][BATCH * IPV6_BYTES];
	uint32_t values[FAMILIES][BATCH];
	size_t asked[FAMILIES] = { 0 };
	size_t answered[FAMILIES] = { 0 };

	for (size_t i = 0; i < batch->count; i++) {
		const struct prefix *address = &batch->questions[i].address;
		size_t bytes = family_bytes(address->family);

		memcpy(&packed[address->family]
			      [asked[address->family]++ * bytes],
		       address->address, bytes);
	}
	for (enum family family = 0; family < FAMILIES; family++)
		hashfib_lookup_bulk(batch->readers[family], packed[family],
				    asked[family], values[family]);
	for (size_t i = 0; i < batch->count; i++) {
		enum family family = batch->questions[i].address.family;

		print_answer(&batch->router->tables[family],
			     &batch->questions[i],
			     values[family][answered[family]++]);
	}
	batch->count = 0;
}

/* Returns false if `text` is no address. */
static bool ask(struct batch *batch, struct span text)
{
	struct question *question = &batch->questions[batch->count];

	if (!address_parse(text, &question->address))
		return false;
	memcpy(question->text, text.at, text.size);
	question->text[text.size] = '\0';
	if (++batch->count == BATCH)
		answer_batch(batch);
	return true;
}

/* Whoever types or pipes an address may wait for its answer. */
static void answer_before_waiting(void *batch)
{
	answer_batch(batch);
	flush_output();
}

static void ask_stdin(struct batch *batch)
{
	struct lines lines = { .stream = stream_open("-"),
			       .before_wait = answer_before_waiting,
			       .arg = batch };
	struct span line, word;

	while (lines_next(&lines, &line)) {
		while ((word = line_word(&line)).size && !is_comment(word)) {
			if (ask(batch, word))
				continue;
			answer_before_waiting(batch);
			die("%s:%" PRIu64
			    ": '%s' is not an IPv4 or IPv6 address",
			    lines.stream->name, lines.number,
			    span_excerpt(word).text);
		}
	}
	answer_before_waiting(batch);
	if (lines.error)
		die("%s:%" PRIu64 ": %s", lines.stream->name, lines.number,
		    lines.error);
	stream_close(lines.stream);
}

static void look_up(const struct router *router, const struct words *addresses)
{
	struct batch *batch = xalloc(sizeof(*batch));

	batch->router = router;
	for (enum family family = 0; family < FAMILIES; family++) {
		int error = hashfib_reader_new(&batch->readers[family],
					       router->tables[family].fib);

		if (error)
			die("cannot make a reader: %s",
			    hashfib_strerror(error));
	}
	for (size_t i = 0; i < addresses->count; i++) {
		if (strcmp(addresses->at[i], "-") == 0)
			ask_stdin(batch);
		else
			ask(batch, span_of(addresses->at[i]));
	}
	answer_batch(batch);
	for (enum family family = 0; family < FAMILIES; family++)
		hashfib_reader_free(batch->readers[family]);
	free(batch);
}

static void check_addresses(const struct words *addresses)
{
	struct prefix address;

	for (size_t i = 0; i < addresses->count; i++) {
		const char *text = addresses->at[i];

		if (strcmp(text, "-") != 0) {
			if (!address_parse(span_of(text), &address))
				usage_error(
					"'%s' is not an IPv4 or IPv6 address",
					text);
		} else if (input_uses_stdin()) {
			usage_error(
				"standard input holds the routes, so give the addresses as arguments");
		}
	}
}

int lookup_main(int argc, char **argv)
{
	struct words tables = { 0 }, updates = { 0 }, addresses = { 0 };
	struct engine_choice engine;
	const struct flag flags[] = {
		{ "table", "FILE",
		  "routes for the first setup; may be repeated",
		  .list = &tables },
		{ "updates", "FILE",
		  "updates to apply after it; may be repeated",
		  .list = &updates },
		{ 0 },
	};
	const struct usage usage = {
		.operands = "[OPTION]... --table FILE... [ADDRESS]...",
		.about =
			"Prints 'ADDRESS PREFIX NEXTHOP' for each address, or 'ADDRESS - -' if no route\n"
			"covers it.  With no ADDRESS, reads them from standard input.\n",
		.examples =
			"  hashfib lookup --table table.txt.gz 192.0.2.1 2001:db8::1\n"
			"  hashfib lookup --table origins.txt <addresses.txt\n",
		.flags = flags,
		.engine = &engine,
		.rest = &addresses,
		.input = true,
	};
	struct router *router;

	options_parse(&usage, argc, argv);
	if (!tables.count && !updates.count)
		usage_error(
			"no routes to look in: name a --table or --updates");
	if (!addresses.count)
		words_add(&addresses, "-");
	input_plan(&tables, &updates);
	check_addresses(&addresses);
	router = router_new(&engine.opts, false);
	router_set_up(router, &tables);
	router_play(router, &updates);
	input_finish();
	look_up(router, &addresses);
	router_free(router);
	words_free(&tables);
	words_free(&updates);
	words_free(&addresses);
	return EXIT_DONE;
}
