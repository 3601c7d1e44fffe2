/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The share directory, in which the tables are published, and the group that
 * may read it.  Only the main thread may call these functions.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_SHARE_DIRECTORY_H
#define HASHFIB_PLUGIN_EXPORT_SHARE_DIRECTORY_H

#include "plugin/common/compat.h"

#include "fib/shm/writer/publisher.h"

/*
 * Creates the default directory if it is needed.  This is called while the
 * module loads, when zebra is still root.
 */
void share_directory_create(void);

/* Returns the directory's path, including zebra's pathspace (-N). */
const char *share_directory_path(void);

/*
 * Sets the options for publisher_open().  Returns false, with the cause in
 * `why`, if the group does not exist.
 */
bool share_directory_options(struct publisher_opts *opts, char *why,
			     size_t size);

/*
 * Appends a remedy, if there is one, to the cause that publisher_open() left in
 * `why` when it returned `error`.
 */
void share_directory_add_advice(int error, char *why, size_t size);

#endif
