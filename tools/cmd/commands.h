/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The subcommands.  Each takes its own name as argv[0], and gives the status.
 */
#ifndef HASHFIB_CMD_COMMANDS_H
#define HASHFIB_CMD_COMMANDS_H

int replay_main(int argc, char **argv);
int lookup_main(int argc, char **argv);
int compare_main(int argc, char **argv);
int dump_main(int argc, char **argv);
int generate_main(int argc, char **argv);
int announce_main(int argc, char **argv);
int status_main(int argc, char **argv);
int classify_main(int argc, char **argv);
int engines_main(int argc, char **argv);

#endif
