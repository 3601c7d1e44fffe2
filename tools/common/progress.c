/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tools/common/progress.h"
#include "fib/render/render.h"
#include "tools/common/util.h"

#define REDRAW_NS 100000000
#define USUAL_COLUMNS 80
#define ERASE_LINE "\r\033[K"

static uint64_t shown_ns;

static size_t columns(void)
{
	struct winsize size;

	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) || !size.ws_col)
		return USUAL_COLUMNS;
	return size.ws_col;
}

void progress_show(const char *what, uint64_t count, const char *unit,
		   double share)
{
	uint64_t now = clock_ns();
	char percent[sizeof(" (100%)")] = "";
	char line[BUFSIZ];
	size_t size, room;

	if ((shown_ns && now - shown_ns < REDRAW_NS) || !isatty(STDERR_FILENO))
		return;
	shown_ns = now;
	if (share >= 0 && share <= 1)
		snprintf(percent, sizeof(percent), " (%.0f%%)",
			 share * PERCENT);
	snprintf(line, sizeof(line), "%s: %s %s%s", what,
		 render_count(count).text, unit, percent);
	/* A line that wraps cannot be erased, so a long path loses its start.
	 */
	size = strlen(line);
	room = columns() - 1;
	fprintf(stderr, ERASE_LINE "%s",
		line + (size > room ? size - room : 0));
}

void progress_clear(void)
{
	if (shown_ns)
		fputs(ERASE_LINE, stderr);
	shown_ns = 0;
}
