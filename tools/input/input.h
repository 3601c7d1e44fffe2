/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The files named on the command line, as one run of events.  A subcommand sets
 * `input` in its usage, which gives it --peer, --from, --until and
 * --keep-going.  It calls input_plan() once, input_read() for the tables and
 * for the updates (or paths_read(), or the router's functions), and
 * input_finish() before it reports.
 */
#ifndef HASHFIB_TOOLS_INPUT_INPUT_H
#define HASHFIB_TOOLS_INPUT_INPUT_H

#include "tools/common/options.h"
#include "tools/input/formats/trace.h"

enum input_role {
	INPUT_TABLES,  /* not cut by time */
	INPUT_UPDATES, /* cut by time, but for the entries of a RIB dump */
	INPUT_DUMP,    /* all of it cut by time; has multicast updates too */
};

/* Of all that has been read so far, tables and updates together. */
struct input_counts {
	uint64_t files;
	uint64_t messages; /* BGP UPDATE messages in MRT files */
	uint64_t skipped;  /* records of other types and address families */
	uint64_t damaged;  /* lines and records that --keep-going passed over */
	uint64_t filtered; /* events that --peer, --from or --until left out */
	uint64_t peers;	   /* those with an event that was not left out */
};

/* For options_parse(). */
extern const struct flag input_flags[];

typedef void input_event_fn(void *arg, const struct event *event);

/*
 * Replaces each folder by its files, in order of time: the RIB dump to start
 * from goes to `tables` and the rest to `updates`, whichever list named the
 * folder.  Look at the lists' counts only afterwards.  Does input_check() too.
 */
void input_plan(struct words *tables, struct words *updates);

/*
 * Dies on a path that cannot be read, or on a second "-": for calling before
 * any long work.
 */
void input_check(const struct words *paths);

/*
 * Reads the files in order, showing progress.  Dies on the first fault, unless
 * --keep-going was given.
 */
void input_read(const struct words *paths, enum input_role role,
		input_event_fn *take, void *arg);

/* Dies if a --peer was in no file, and says what --keep-going skipped. */
void input_finish(void);

const struct input_counts *input_counts(void);

/* Whether input_check() has seen "-". */
bool input_uses_stdin(void);

#endif
