/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "input.h"
#include "progress.h"

static bool stdin_taken;
static struct input_counts counts;

const struct input_counts *input_counts(void)
{
	return &counts;
}

bool input_uses_stdin(void)
{
	return stdin_taken;
}

void input_check(const struct words *paths)
{
	for (size_t i = 0; i < paths->count; i++) {
		const char *path = paths->at[i];

		if (strcmp(path, "-") == 0) {
			if (stdin_taken)
				usage_error(
					"standard input can be read only once");
			stdin_taken = true;
		} else if (access(path, R_OK)) {
			die("%s: %s", path, strerror(errno));
		}
	}
}

void input_plan(struct words *tables, struct words *updates)
{
	input_check(tables);
	input_check(updates);
}

void input_finish(void)
{
}

static void read_file(const char *path, input_event_fn *take, void *arg)
{
	struct trace *trace = trace_open(stream_open(path));
	enum trace_result result;
	struct event event;
	uint64_t count = 0;

	while ((result = trace_next(trace, &event)) == TRACE_EVENT) {
		take(arg, &event);
		if (++count % PROGRESS_STRIDE == 0)
			progress_show(trace->stream->name, count, "entries",
				      stream_share(trace->stream));
	}
	progress_clear();
	if (result != TRACE_END)
		die("%s", trace->error);
	if (!count)
		warning("%s: holds no routes", trace->stream->name);
	trace_close(trace);
}

void input_read(const struct words *paths, enum input_role role,
		input_event_fn *take, void *arg)
{
	(void)role;
	counts.files += paths->count;
	for (size_t i = 0; i < paths->count; i++)
		read_file(paths->at[i], take, arg);
}
