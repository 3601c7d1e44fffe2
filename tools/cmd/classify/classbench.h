/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Parses the lines of ClassBench's files, and of our own updates to its rules.
 * These are a rule, the two kinds of update, and a packet header:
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
	/* This is set when one of the functions below returns false. */
	char error[PARSE_ERROR_SIZE];
	/* A prefix had bits beyond its length, which were cleared. */
	bool masked;
};

/* If the line has no number, the rule's number is HASHFIB_NO_RULE. */
bool parse_rule(struct parse *parse, struct hashfib_rule *rule);
/* For a withdrawal, only the rule's number is set. */
bool parse_update(struct parse *parse, struct hashfib_rule *rule,
		  bool *withdrawn);
bool parse_header(struct parse *parse, struct hashfib_header *header);

#endif
