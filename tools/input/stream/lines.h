/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A stream as lines that end in LF, CRLF or CR, and a line as words. */
#ifndef HASHFIB_TOOLS_INPUT_STREAM_LINES_H
#define HASHFIB_TOOLS_INPUT_STREAM_LINES_H

#include "tools/common/span.h"
#include "tools/input/stream/stream.h"

/* A BGP message of 65,535 bytes prints as a quarter of this at most. */
#define LINE_LIMIT ((size_t)1024 * 1024)

struct lines {
	struct stream *stream;
	/* If set, called before each read, which may block. */
	void (*before_wait)(void *arg);
	void *arg;
	uint64_t number;   /* of the last line, or of the one at fault */
	const char *error; /* why the lines ended, unless the stream just did */
	bool in_bad_line; /* the error is one line's; a further call skips it */
	bool after_cr;
	bool ends_in_tab; /* the last line did, before it was trimmed */
};

/*
 * The next line, without byte-order mark and outer blanks, valid until the next
 * call.  False at the end.
 */
bool lines_next(struct lines *lines, struct span *line);

/* Takes back the line that lines_next() has just given. */
void lines_unread(struct lines *lines, struct span line);

static inline bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static inline bool is_comment(struct span text)
{
	return text.size &&
	       (*text.at == '#' || *text.at == ';' || *text.at == '%');
}

/* Drops blanks and no-break spaces from both ends. */
struct span line_trim(struct span text);

/* Takes the next word, up to a blank, off `rest`; empty if there is none. */
struct span line_word(struct span *rest);

#endif
