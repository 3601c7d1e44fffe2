/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Publishes the names of zebra's interfaces for `hashfib lookup --live`.  A
 * next hop holds only an interface's index, which belongs to a namespace that
 * the reader may not be in.  Only the main thread may call these functions.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_LINKS_H
#define HASHFIB_PLUGIN_EXPORT_LINKS_H

/* Writes SHARE_LINKS_FILE if it is not up to date. */
void links_publish(void);

/* Makes the next links_publish() write the file even if nothing changed. */
void links_forget(void);

#endif
