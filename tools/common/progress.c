/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Formats the progress line, and limits how often it is redrawn. */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fib/base/clock.h"
#include "fib/render/render.h"
#include "tools/common/message.h"

#define REDRAW_NS 100000000
#define USUAL_COLUMNS 80

static uint64_t shown_ns;

static size_t columns(void)
{
	struct winsize size;

	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) || !size.ws_col)
		return USUAL_COLUMNS;
	return size.ws_col;
}

void progress_show(const char *what, uint64_t count, const char *unit,
		   double fraction)
{
	uint64_t now = monotonic_ns();
	char percent[sizeof(" (100%)")] = "";
	char line[BUFSIZ];
	size_t size, room;

	if ((status_line_is_shown() && now - shown_ns < REDRAW_NS) ||
	    !isatty(STDERR_FILENO))
		return;
	shown_ns = now;
	if (fraction >= 0 && fraction <= 1)
		snprintf(percent, sizeof(percent), " (%.0f%%)",
			 fraction * PERCENT);
	snprintf(line, sizeof(line), "%s: %s %s%s", what,
		 render_count(count).text, unit, percent);
	/*
	 * A wrapped line cannot be erased, so cut off the start of a long one.
	 */
	size = strlen(line);
	room = columns() - 1;
	status_line_show(line + (size > room ? size - room : 0));
}
