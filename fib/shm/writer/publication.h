/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files behind publisher.h have in common. */
#ifndef HASHFIB_SHM_WRITER_PUBLICATION_H
#define HASHFIB_SHM_WRITER_PUBLICATION_H

#include "fib/core/sharing.h"
#include "fib/shm/writer/sets.h"

enum link_kind {
	LINK_TABLE,
	LINK_VRF,
	LINK_KINDS
};

/* A name by which readers find a head. */
struct link {
	struct file_name name; /* "": none is wanted */
	bool made;
};

struct publication {
	/* First, so that it leads back here. */
	struct region_backing backing;
	struct publisher *publisher;
	struct publication *next;
	struct block head;
	struct link links[LINK_KINDS];
	/* The identity, and the state and reason that the owner has given. */
	struct table_status status;
	bool unlinked;

	struct hashfib *fib;
	struct sets sets;
	/* The one in force. */
	struct block *region;
	/* Why the table is in private memory, or why a link is missing. */
	char table_fault[SHARE_REASON_SIZE];
	char link_fault[SHARE_REASON_SIZE];
};

struct known_reader {
	const struct publication *publication; /* NULL: the place is free */
	struct share_reader reader;
};

struct publisher {
	struct folder folder;
	struct block publisher_file;
	/* Holds the lock that tells readers that the publisher lives. */
	int lock_fd;
	int socket;
	struct publication *publications;
	struct known_reader readers[SHARE_MAX_READERS];
};

static inline struct publisher_file *
publisher_file_of(const struct publisher *publisher)
{
	return publisher->publisher_file.start;
}

static inline bool is_stopped(const struct publisher *publisher)
{
	return publisher->folder.fd < 0;
}

/* Makes every reader look at its head before its next lookup. */
static inline void notify_readers(struct publisher *publisher)
{
	struct publisher_file *publisher_file = publisher_file_of(publisher);

	shared_store(&publisher_file->changes, publisher_file->changes + 1);
}

/* head.c: writes the notice anew, and wakes the readers. */
void publication_announce(struct publication *publication);
/* Makes the head and links that are missing, and refreshes the notice. */
void publication_link(struct publication *publication);

/* home.c: moves the table into files, if it is not there and they fit. */
void publication_share(struct publication *publication);
/* Moves it into private memory, and tells nobody. */
int publication_unshare(struct publication *publication);

/* counts.c */
int counts_listen(struct publisher *publisher, struct why why);
void counts_forget(const struct publication *publication);

#endif
