/* SPDX-License-Identifier: GPL-2.0-or-later */
/* `hashfib engines` lists the library's lookup engines. */
#include <stdio.h>

#include "tools/cmd/commands.h"
#include "tools/common/options.h"

int engines_main(int argc, char **argv)
{
	const struct hashfib_engine_info *engine;
	bool geometry = false;
	const struct flag flags[] = {
		{ "geometry", NULL, "also list each engine's geometry flags",
		  .on = &geometry },
		{ 0 },
	};
	const struct usage usage = {
		.operands = "[OPTION]...",
		.about =
			"Lists the lookup engines, one a line, the default first.\n",
		.flags = flags,
	};

	options_parse(&usage, argc, argv);
	for (size_t i = 0; (engine = hashfib_engine_at(i)); i++) {
		printf("%-14s %s\n", engine->name, engine->summary);
		if (geometry)
			options_print_geometry(engine->name);
	}
	return EXIT_DONE;
}
