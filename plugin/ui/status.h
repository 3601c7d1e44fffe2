/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The socket on which `hashfib status` gets its figures.  It serves the
 * readers' group, whose members may not use vtysh.  Only the main thread may
 * call these functions.
 */
#ifndef HASHFIB_PLUGIN_UI_STATUS_H
#define HASHFIB_PLUGIN_UI_STATUS_H

#include <sys/types.h>

/* Opens the socket, which must not be open already.  A failure is logged. */
void status_listen(const char *directory, gid_t group);
void status_close(void);

#endif
