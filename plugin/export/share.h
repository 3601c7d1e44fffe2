/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * share=on, from the main thread's side: the directory, the VRFs' names, what
 * readers send and what operators are told.  Without the option, every call
 * here does nothing.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_SHARE_H
#define HASHFIB_PLUGIN_EXPORT_SHARE_H

#include "plugin/export/publish.h"

/*
 * Whoever keeps a socket in the share directory is told when zebra has taken
 * the directory over, and when it leaves it.
 */
struct share_observer {
	void (*directory_opened)(const char *path, gid_t group);
	void (*directory_left)(void);
};

/* Subscribes to the mirrors.  It is called once, before the other functions. */
void share_install(const struct share_observer *observer);

/*
 * After `zebra -d` has forked and locked its pid file, so that a second zebra
 * never gets here, and before the dataplane thread takes a route.
 */
void share_start(void);

/* After mirror_close(). */
void share_release(void);

/* Why no table is published, or NULL. */
const char *share_fault(void);

/*
 * Tries again after a fault.  True if the tables must now be made anew, which
 * must begin before the main loop's next turn.
 */
bool share_retry(void);

/*
 * Before tables are emptied that are to come back: readers keep the old ones
 * until a rebuild has ended.
 */
void share_suspend(void);

/* Tells readers now what they would learn within a second. */
void share_refresh(void);

void share_forget_readers(void);

struct share_snapshot {
	/* False for a table that has nothing to publish. */
	bool shared;
	bool filled;
	/* Why it is not published, or "". */
	char fault[PUBLISH_TEXT_SIZE];
	uint64_t bytes;
	size_t reader_count;
	struct share_reader readers[SHARE_MAX_READERS];
};

/* The result lasts until the next call. */
const struct share_snapshot *share_snapshot(const struct mirror_id *id,
					    enum hashfib_family family);

#endif
