/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The directory that tables are published in, and the group that may read. */
#ifndef HASHFIB_PLUGIN_EXPORT_SHARE_DIRECTORY_H
#define HASHFIB_PLUGIN_EXPORT_SHARE_DIRECTORY_H

#include "plugin/common/compat.h"

#include "fib/shm/writer/publisher.h"

/* While the module loads, which is before zebra gives up being root. */
void share_directory_create(void);

/* With zebra's pathspace. */
const char *share_directory_path(void);

/* False, with the cause in `why`, if the group does not exist. */
bool share_directory_options(struct publisher_opts *opts, char *why,
			     size_t size);

/* Adds the remedy to the cause of publisher_open()'s `error`, if there is one.
 */
void share_directory_add_advice(int error, char *why, size_t size);

#endif
