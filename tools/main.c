/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The entry point of the hashfib command.  It runs the subcommand that the
 * first argument names; their table is in tools/cmd/commands.h.
 */
#include <stdio.h>
#include <string.h>

#include "fib/hashfib.h"
#include "tools/cmd/commands.h"
#include "tools/common/message.h"
#include "tools/common/span.h"

#define COMMAND_ROW(name, summary) { #name, name##_main, summary },

static const struct command {
	const char *name;
	int (*run)(int argc, char **argv);
	const char *summary;
} commands[] = { COMMANDS(COMMAND_ROW) };

static void print_help(FILE *to)
{
	fputs("Usage: hashfib COMMAND [OPTION]... [ARGUMENT]...\n"
	      "       hashfib --version\n\n"
	      "Longest-prefix match on hash tables, for IPv4 and IPv6 routes.\n\n"
	      "Commands:\n",
	      to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(to, "  %-10s %s\n", commands[i].name,
			commands[i].summary);
	fputs("\n'hashfib COMMAND --help' says more.  To try it without data:\n"
	      "  hashfib generate | hashfib replay --verify --table -\n\n"
	      "Exit status: 0 done, 1 a check failed, 2 bad usage or bad input.\n",
	      to);
}

static const struct command *find_command(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (strcmp(name, commands[i].name) == 0)
			return &commands[i];
	die("unknown command '%s'\nTry 'hashfib --help'.", name);
}

int main(int argc, char **argv)
{
	static const char *const help[] = { "--help", "-h", "help", NULL };
	int status = EXIT_DONE;

	if (argc < 2) {
		print_help(stderr);
		return EXIT_BAD_INPUT;
	}
	if (strcmp(argv[1], "--version") == 0)
		printf("hashfib %s\n", hashfib_version());
	else if (!span_among(span_of(argv[1]), help))
		status = find_command(argv[1])->run(argc - 1, argv + 1);
	else if (argc > 2)
		status = find_command(argv[2])->run(
			2, (char *[]){ argv[2], "--help", NULL });
	else
		print_help(stdout);
	flush_output();
	return status;
}
