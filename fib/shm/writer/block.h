/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Whole pages that begin with a stamp, and are either a file in the folder or
 * private memory.  They go from one to the other without changing their
 * address, so an engine never notices.
 */
#ifndef HASHFIB_SHM_WRITER_BLOCK_H
#define HASHFIB_SHM_WRITER_BLOCK_H

#include "fib/shm/writer/folder.h"

struct block {
	struct folder *folder;
	enum file_kind kind;
	void *start; /* NULL: there is none */
	size_t size;
	size_t reserved; /* the bytes that may be used */
	uint64_t serial; /* its file's; 0 while it is private */
};

/* Zeroed, with at least `size` bytes. */
int block_new(struct block *block, struct folder *folder, enum file_kind kind,
	      size_t size, bool shared);
/* A file of which only the first page may be used, until block_reserve(). */
int block_begin(struct block *block, struct folder *folder, enum file_kind kind,
		size_t size);
/* Makes so many bytes usable; without room for them, in private memory. */
int block_reserve(struct block *block, size_t bytes);
void block_free(struct block *block);

/* These do nothing if it is so already, and leave it as it was on failure. */
int block_share(struct block *block);
/* Removes its file, which stays as it is for those who have it mapped. */
int block_unshare(struct block *block);

/* This alone may move it. */
int block_grow(struct block *block, size_t size);

static inline struct file_name block_name(const struct block *block)
{
	return name_of_serial(block->kind, block->serial);
}

#endif
