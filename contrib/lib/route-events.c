/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Prints the changes of best path in the files named, whatever their form, as
 * lines of "A PREFIX" and "W PREFIX", so that the demo reads a user's files as
 * that user, and to their end before it starts anything.
 */
#include <stdio.h>

#include "tools/common/message.h"
#include "tools/rib/paths.h"

static void print_change(void *unused, const struct change *change)
{
	(void)unused;
	printf("%c %s\n", change->nexthop ? 'A' : 'W',
	       prefix_format(change->prefix).text);
}

int main(int argc, char **argv)
{
	struct paths *paths = paths_new(print_change, NULL);
	struct words tables = { 0 }, updates = { 0 };

	for (int i = 1; i < argc; i++)
		words_add(&updates, argv[i]);
	input_plan(&tables, &updates);
	paths_read(paths, &tables, INPUT_TABLES);
	paths_read(paths, &updates, INPUT_UPDATES);
	input_finish();
	flush_output();
	paths_free(paths);
	words_free(&tables);
	words_free(&updates);
	return EXIT_DONE;
}
