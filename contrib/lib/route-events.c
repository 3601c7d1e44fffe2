/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Prints the routes in the files named, whatever their form, as lines of
 * "A PREFIX NEXTHOP" and "W PREFIX": the demo's way to the command's readers.
 */
#include <stdio.h>

#include "tools/input.h"

static void print_event(void *arg, const struct event *event)
{
	(void)arg;
	if (event->kind == EVENT_ANNOUNCE)
		printf("A %s %.*s\n", prefix_format(&event->prefix).text,
		       (int)event->nexthop.size, event->nexthop.at);
	else if (event->kind == EVENT_WITHDRAW)
		printf("W %s\n", prefix_format(&event->prefix).text);
}

int main(int argc, char **argv)
{
	struct words files = { .at = (const char **)argv + 1,
			       .count = argc - 1 };

	input_check(&files);
	input_read(&files, INPUT_LISTING, print_event, NULL);
	input_finish();
	flush_output();
	return EXIT_DONE;
}
