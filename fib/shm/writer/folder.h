/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The directory that a publisher has to itself, and the making of files in it.
 * The functions that return an int fail with a negative errno value.
 */
#ifndef HASHFIB_SHM_WRITER_FOLDER_H
#define HASHFIB_SHM_WRITER_FOLDER_H

#include <limits.h>
#include <sys/stat.h>

#include "fib/shm/format.h"
#include "fib/shm/writer/publisher.h"

#define OWNER_ONLY (S_IRUSR | S_IWUSR)
#define GROUP_READS (OWNER_ONLY | S_IRGRP)

struct folder {
	/* Both are -1 once the folder is closed; then no file changes. */
	int fd;
	int lock;
	gid_t group;
	/* The publisher's random identity, for the files' headers. */
	uint64_t publisher;
	uint64_t last_serial;
	char path[PATH_MAX];
};

/*
 * Makes and locks the directory, and removes a predecessor's files.  Call
 * folder_close() even if this fails.
 */
int folder_open(struct folder *folder, const struct publisher_opts *opts,
		struct why why);

/* Releases the lock, and leaves the files where they are. */
void folder_close(struct folder *folder);

/* Gives a file of ours to the readers' group, with this mode. */
int folder_grant(const struct folder *folder, const char *name, mode_t mode);

/* Makes a file with `size` bytes reserved, and returns its descriptor. */
int folder_create(const struct folder *folder, const char *name, size_t size,
		  mode_t mode);

/* Extends a file from `from` to `to` bytes, and reserves the new ones. */
int folder_extend(const struct folder *folder, const char *name, size_t from,
		  size_t to);

/* Returns false if `size` more bytes are sure not to fit. */
bool folder_has_room(const struct folder *folder, size_t size);

/* Removes a file if it is there. */
void folder_remove(const struct folder *folder, const char *name);

#endif
