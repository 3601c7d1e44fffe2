/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Folders on the command line: which of their files to read, and in what order.
 */
#ifndef HASHFIB_TOOLS_INPUT_FOLDER_H
#define HASHFIB_TOOLS_INPUT_FOLDER_H

#include "tools/input/filter.h"

struct folders {
	bool any;
	uint32_t dump_time; /* of the RIB dump that was chosen; 0 if none */
	struct words names; /* owns the paths that went into the lists */
};

/* Does to the lists what input_plan() describes. */
void folders_expand(struct folders *folders, const struct filter *filter,
		    struct words *tables, struct words *updates);

/* Whether `path` is a readable, regular file with a route in it. */
bool file_holds_routes(const char *path);

#endif
