/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A subcommand's flags: one table gives both their parsing and their help. */
#ifndef HASHFIB_TOOLS_COMMON_OPTIONS_H
#define HASHFIB_TOOLS_COMMON_OPTIONS_H

#include "fib/hashfib.h"
#include "tools/common/message.h"
#include "tools/common/span.h"

struct words {
	const char **at;
	size_t count;
	size_t capacity;
};

void words_add(struct words *words, const char *word);
void words_free(struct words *words);

/* One of `on`, `text`, `list` and `number` says where the value goes. */
struct flag {
	const char *name;  /* without the dashes; NULL ends the table */
	const char *value; /* its name in the help, or NULL if it takes none */
	const char *help;
	bool *on; /* may also stand beside another, to say "was given" */
	const char **text;
	struct words *list;
	uint64_t *number;
	uint64_t max;
	char letter; /* of a short form, such as -N NAME or -NNAME; or 0 */
};

#define GEOMETRY_SIZE 512

/* What --engine, --seed and the geometry flags chose. */
struct engine_choice {
	struct hashfib_opts opts;
	char geometry[GEOMETRY_SIZE];
};

struct usage {
	const char *operands; /* the synopsis after the subcommand's name */
	const char *about;
	const char *examples;
	const struct flag *flags;
	struct engine_choice *engine;	/* NULL: no engine flags */
	const char *only_engine;	/* if set, there is no --engine */
	const char *geometry_flag;	/* takes NAME=N in place of --NAME N */
	struct words *rest;		/* NULL: no operands */
	const struct flag *input_flags; /* takes the flags of input.h */
};

/* argv[0] is the subcommand.  Exits after --help, and on bad usage. */
void options_parse(const struct usage *usage, int argc, char **argv);

/* Dies, and points to the help of the subcommand that was parsed. */
_Noreturn void usage_error(const char *format, ...) PRINTF_LIKE(1);

/* The help lines of an engine's geometry flags. */
void options_print_geometry(const char *engine);

#endif
