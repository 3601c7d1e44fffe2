/* SPDX-License-Identifier: GPL-2.0-or-later */
/* --peer, --from and --until, and the peers that the input has shown. */
#ifndef HASHFIB_TOOLS_INPUT_FILTER_H
#define HASHFIB_TOOLS_INPUT_FILTER_H

#include "tools/common/numbering.h"
#include "tools/common/options.h"
#include "tools/input/formats/trace.h"

struct filter {
	/* As given. */
	struct words peer_words;
	const char *from_word;
	const char *until_word;

	uint32_t from; /* both inclusive */
	uint32_t until;
	struct numbering *wanted; /* sets of addresses */
	struct numbering *seen;
	struct numbering *passed;
	uint64_t within, outside; /* events that were held to the times */
	bool warned_of_no_time;
};

/* Reads the words as given, and dies if one is wrong. */
void filter_start(struct filter *filter);

/* An event that has no peer, or no time, is not held to that test. */
bool filter_passes(struct filter *filter, const struct event *event,
		   bool by_time);

/*
 * Dies if a wanted peer was not seen, and lists those that were.  Warns if the
 * times left nothing.
 */
void filter_finish(const struct filter *filter);

#endif
