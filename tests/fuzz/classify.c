/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each line as a rule, an update and a header; what parses is then used. */
#include <stdlib.h>

#include "classify.h"
#include "tools/cmd/classify/classbench.h"
#include "tools/input/stream/lines.h"

static void check_refusal(const struct parse *parse)
{
	if (!*parse->error)
		abort();
}

/* A rule, or one before it, must take the header at its own corner. */
static void set_rule(struct hashfib_classifier *classifier,
		     const struct hashfib_rule *rule)
{
	struct hashfib_header header = { .protocol = rule->protocol };
	uint32_t found;

	for (enum hashfib_end end = 0; end < HASHFIB_ENDS; end++) {
		header.address[end] = rule->address[end];
		header.port[end] = rule->last_port[end];
	}
	if (hashfib_classifier_set(classifier, rule))
		abort();
	found = hashfib_classifier_match(classifier, &header);
	if (found == HASHFIB_NO_RULE || found > rule->number)
		abort();
}

static void try_line(struct hashfib_classifier *classifier, struct span line)
{
	struct parse parse = { .rest = line };
	struct hashfib_header header;
	struct hashfib_rule rule;
	bool withdrawn;

	if (!parse_rule(&parse, &rule))
		check_refusal(&parse);
	else if (rule.number != HASHFIB_NO_RULE)
		set_rule(classifier, &rule);

	parse = (struct parse){ .rest = line };
	if (!parse_update(&parse, &rule, &withdrawn))
		check_refusal(&parse);
	else if (withdrawn)
		hashfib_classifier_delete(classifier, rule.number);
	else
		set_rule(classifier, &rule);

	parse = (struct parse){ .rest = line };
	if (!parse_header(&parse, &header))
		check_refusal(&parse);
	else
		hashfib_classifier_match(classifier, &header);
}

void fuzz_classify(struct stream *stream)
{
	static const struct hashfib_opts opts = {
		.size = sizeof(opts),
		.geometry = "bucket-size=1,chap=1",
		.fixed_seed = true,
	};
	struct lines lines = { .stream = stream };
	struct hashfib_classifier *classifier;
	struct span line;

	if (hashfib_classifier_new(&classifier, &opts, NULL, 0))
		abort();
	while (lines_next(&lines, &line))
		try_line(classifier, line);
	hashfib_classifier_free(classifier);
	stream_close(stream);
}
