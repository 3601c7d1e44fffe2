/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The socket on which the readers' group, which may not use vtysh, gets the
 * figures for `hashfib status`.  Main thread only.
 */
#ifndef HASHFIB_PLUGIN_UI_STATUS_H
#define HASHFIB_PLUGIN_UI_STATUS_H

#include <sys/types.h>

/* Once.  A failure is logged. */
void status_listen(const char *directory, gid_t group);
void status_close(void);

#endif
