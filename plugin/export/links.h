/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The names of zebra's interfaces, for `hashfib lookup --live`: a next hop has
 * only an index, and that of a namespace which the reader may not be in.  Main
 * thread only.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_LINKS_H
#define HASHFIB_PLUGIN_EXPORT_LINKS_H

/* Writes SHARE_LINKS_FILE if it is not up to date. */
void links_publish(void);

/* Makes the next call write it in any case. */
void links_forget(void);

#endif
