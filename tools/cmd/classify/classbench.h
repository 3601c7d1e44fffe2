/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lines of ClassBench's files, and of our updates to its rules:
 *
 *	[NUMBER] @SOURCE DESTINATION PORT : PORT PORT : PORT 0x06/0xFF [FLAGS]
 *	A NUMBER @SOURCE ...
 *	W NUMBER
 *	SOURCE DESTINATION PORT PORT PROTOCOL [...]
 */
#ifndef HASHFIB_CMD_CLASSIFY_CLASSBENCH_H
#define HASHFIB_CMD_CLASSIFY_CLASSBENCH_H

#include "fib/engines/progressive/classifier.h"
#include "tools/common/span.h"

#define PARSE_ERROR_SIZE 192

struct parse {
	/* What is left of the line. */
	struct span rest;
	/* Set when a function here returns false. */
	char error[PARSE_ERROR_SIZE];
	/* A prefix had bits beyond its length, which were cleared. */
	bool masked;
};

/* Without a number, the rule's is HASHFIB_NO_RULE. */
bool parse_rule(struct parse *parse, struct hashfib_rule *rule);
/* Of a rule that is withdrawn, only the number is set. */
bool parse_update(struct parse *parse, struct hashfib_rule *rule,
		  bool *withdrawn);
bool parse_header(struct parse *parse, struct hashfib_header *header);

#endif
