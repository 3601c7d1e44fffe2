/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The directory that a publisher has to itself, and making files in it. */
#ifndef HASHFIB_SHM_WRITER_FOLDER_H
#define HASHFIB_SHM_WRITER_FOLDER_H

#include <limits.h>
#include <sys/stat.h>

#include "fib/shm/format.h"
#include "fib/shm/writer/publisher.h"

#define OWNER_ONLY (S_IRUSR | S_IWUSR)
#define GROUP_READS (OWNER_ONLY | S_IRGRP)

struct folder {
	/* Both are -1 once it is closed; what is then asked of it fails. */
	int fd;
	int lock;
	gid_t group;
	uint64_t publisher;
	uint64_t last_serial;
	char path[PATH_MAX];
};

/* Makes it, locks it and sweeps it.  Close it even if this fails. */
int folder_open(struct folder *folder, const struct publisher_opts *opts,
		struct why why);
void folder_close(struct folder *folder);

/* Gives a file of ours to the readers' group, with this mode. */
int folder_grant(const struct folder *folder, const char *name, mode_t mode);

/* A new file of `size` bytes, all reserved: its descriptor, or an error. */
int folder_create(const struct folder *folder, const char *name, size_t size,
		  mode_t mode);

/* Makes a file of `from` bytes longer, with all of it reserved. */
int folder_extend(const struct folder *folder, const char *name, size_t from,
		  size_t to);

/* False if so many more bytes are sure not to fit. */
bool folder_has_room(const struct folder *folder, size_t size);

void folder_remove(const struct folder *folder, const char *name);

#endif
