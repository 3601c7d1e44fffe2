/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The files named on the command line, as one run of events. */
#ifndef HASHFIB_TOOLS_INPUT_H
#define HASHFIB_TOOLS_INPUT_H

#include "options.h"
#include "trace/trace.h"

typedef void input_event_fn(void *arg, const struct event *event);

/*
 * Dies on a path that cannot be read, or on a second "-": for calling before
 * any long work.
 */
void input_check(const struct words *paths);

/* Reads the files in order, showing progress.  Dies on the first fault. */
void input_read(const struct words *paths, input_event_fn *take, void *arg);

/* Whether input_check() has seen "-". */
bool input_uses_stdin(void);

#endif
