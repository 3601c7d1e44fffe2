/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables' files, through the command's readers. */
#include "bench.h"
#include "tools/input.h"

static void take(void *arg, const struct event *event)
{
	struct table *tables = arg;

	if (event->kind != EVENT_ANNOUNCE)
		die("a withdrawal or session event: give tables, not updates");
	table_append(&tables[event->prefix.family], event->prefix.address,
		     event->prefix.length);
}

void tables_read(struct table tables[FAMILIES], char **paths, size_t count)
{
	struct words files = { .at = (const char **)paths, .count = count };

	input_check(&files);
	input_read(&files, INPUT_TABLES, take, tables);
	input_finish();
}
