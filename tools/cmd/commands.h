/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The table of subcommands, in the order of the help.  To add one:
 *
 * 1. Write tools/cmd/NAME.c, or a folder tools/cmd/NAME, and name it in
 *    tools/cmd/subdir.am.  It includes this header and defines NAME_main(),
 *    which gets its own name as argv[0] and returns the exit status.
 *    engines.c is the shortest example.
 * 2. Add a row here, with the name and a summary for `hashfib --help`.
 */
#ifndef HASHFIB_CMD_COMMANDS_H
#define HASHFIB_CMD_COMMANDS_H

/* clang-format off */
#define COMMANDS(ROW) \
	ROW(replay, "set up from tables, apply updates, and report") \
	ROW(lookup, "print the prefix and next hop of addresses") \
	ROW(compare, "run engines side by side") \
	ROW(dump, "print the events in MRT and text files") \
	ROW(generate, "write a table or trace with the Internet's shape") \
	ROW(announce, "play files into a router over BGP") \
	ROW(status, "print the running router's statistics") \
	ROW(classify, "print the first matching rule of five-tuple headers") \
	ROW(engines, "list the lookup engines")
/* clang-format on */

#define DECLARE_COMMAND(name, summary) int name##_main(int argc, char **argv);
COMMANDS(DECLARE_COMMAND)

#endif
