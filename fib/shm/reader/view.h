/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A reader's mapping of one of a publisher's files, checked before it is used.
 */
#ifndef HASHFIB_SHM_READER_VIEW_H
#define HASHFIB_SHM_READER_VIEW_H

#include "fib/core/engine.h"
#include "fib/shm/format.h"

/* All zero when there is none. */
struct view {
	const struct file_header *header;
	size_t size;
	/* Kept open for a beacon, which is tested, and for sets, which grow. */
	int fd;
	bool has_fd;
	/* For a region. */
	const struct engine *engine;
};

/* What is to be opened, and where a failure is explained. */
struct view_request {
	const char *directory;
	struct file_name name;
	enum file_kind kind;
	/* For a region. */
	enum hashfib_family family;
	struct why why;
};

/* Fails as hashfib_live_open() does, and then leaves no view. */
int view_open(struct view *view, const struct view_request *request);
void view_close(struct view *view);

/* Maps what a sets file has gained; -EBADMSG if it has not `size` bytes. */
int view_extend(struct view *view, size_t size);

/* Whether a beacon's publisher is still there.  A system call. */
bool view_publisher_runs(const struct view *publisher_file);

/* Reads a head's notice; -EBADMSG if it is damaged. */
int view_status(const struct view *head, const char *directory,
		struct table_status *status, struct why why);

static inline uint64_t view_serial(const struct view *view)
{
	return view->header ? view->header->serial : 0;
}

#endif
