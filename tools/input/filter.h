/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Applies --peer, --from and --until, and records which peers the input has. */
#ifndef HASHFIB_TOOLS_INPUT_FILTER_H
#define HASHFIB_TOOLS_INPUT_FILTER_H

#include "tools/common/numbering.h"
#include "tools/common/options.h"
#include "tools/input/formats/trace.h"

struct filter {
	/* The values of the flags, as the user wrote them. */
	struct words peer_words;
	const char *from_word;
	const char *until_word;

	/* Both of these times are inclusive. */
	uint32_t from;
	uint32_t until;
	/* The peers that --peer names, that the input has, and that passed. */
	struct numbering *wanted;
	struct numbering *seen;
	struct numbering *passed;
	/* The numbers of events within and outside the two times. */
	uint64_t within, outside;
	bool warned_of_no_time;
};

/* Parses the values of the flags, and dies if one is wrong. */
void filter_start(struct filter *filter);

/*
 * Tells whether to keep an event.  One without a peer passes the test of peers,
 * and one without a time passes the test of times.
 */
bool filter_passes(struct filter *filter, const struct event *event,
		   bool by_time);

/*
 * Dies if a wanted peer was not in the input, and lists those that were.  Warns
 * if no update lay within the times.
 */
void filter_finish(const struct filter *filter);

#endif
