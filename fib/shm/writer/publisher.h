/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Publishing tables for the live readers of hashfib.h.
 *
 *	publisher_open(&publisher, &opts, why, sizeof(why));
 *	publication = publication_new(publisher, &identity);
 *	hashfib_new(&fib, family, NULL);
 *	publication_attach(publication, fib);
 *	publication_define(publication, 7, hops, count);
 *	hashfib_insert(fib, &net, 24, 7, NULL);
 *	publication_set_state(publication, HASHFIB_LIVE_CURRENT, NULL);
 *	publisher_set_filled(publisher, true);
 *	...
 *	publisher_stop(publisher);
 *	hashfib_free(fib);
 *	publication_free(publication);
 *	publisher_free(publisher);
 *
 * These calls, and the writer's calls on all attached tables, must not overlap
 * one another.  None of them waits for a reader.
 */
#ifndef HASHFIB_SHM_WRITER_PUBLISHER_H
#define HASHFIB_SHM_WRITER_PUBLISHER_H

#include <sys/types.h>

#include "fib/hashfib.h"
#include "fib/shm/names.h"

struct publisher;
struct publication;

/* Whether publication_attach() takes the tables of the engine of this name. */
bool share_takes_engine(const char *name);

struct publisher_opts {
	const char *directory; /* NULL: SHARE_DIRECTORY */
	const char *pathspace; /* a subdirectory of it, or NULL */
	/*
	 * Who may read.  A process that is neither privileged nor a member
	 * needs a directory of its own that has this group and the set-group-ID
	 * bit.
	 */
	gid_t group;
};

/*
 * Makes the directory if need be, and removes what a predecessor left there.
 * -EBUSY if another publisher has it.  `why` is as for snprintf().
 */
int publisher_open(struct publisher **publisher,
		   const struct publisher_opts *opts, char *why,
		   size_t why_size);

/*
 * Leaves readers the present state as the last one, and the directory to a
 * successor.  The tables go on in private memory, and every call stays allowed.
 */
void publisher_stop(struct publisher *publisher);

/* After all its publications.  NULL is allowed. */
void publisher_free(struct publisher *publisher);

/* With the pathspace. */
const char *publisher_directory(const struct publisher *publisher);

/*
 * False once the directory's path no longer leads to this publisher, as after
 * its files were removed or a file system was mounted over them.
 */
bool publisher_is_in_place(const struct publisher *publisher);

/*
 * Whether every table that should exist does; false at first.  Until then, the
 * readers of a table that is missing keep their last state.
 */
void publisher_set_filled(struct publisher *publisher, bool filled);

/*
 * To be called about once a second: tries again to publish what could not be,
 * and refreshes the counts of prefixes.
 */
void publisher_tick(struct publisher *publisher);

/* The socket to which readers send their counts; open until the end. */
int publisher_socket(const struct publisher *publisher);

/*
 * Takes in a bounded number of datagrams, without blocking, and adds them to
 * the `lookups` figures of the attached tables.  True if more may be waiting.
 */
bool publisher_receive(struct publisher *publisher);

/* Replaces the file SHARE_PREFIX `name`, for the group to read, in one step. */
int publisher_put_file(struct publisher *publisher, const char *name,
		       const void *bytes, size_t size);

/* What readers ask for. */
struct publication_id {
	enum hashfib_family family;
	const char *vrf; /* NULL or "" for a table that is no VRF's own */
	uint32_t table;
	/* In another namespace, where the id says nothing: found by VRF only.
	 */
	bool foreign_namespace;
};

/*
 * A table's place in the directory, in the state HASHFIB_LIVE_FILLING.  NULL
 * only without memory: whatever else goes wrong is a publication_fault().
 */
struct publication *publication_new(struct publisher *publisher,
				    const struct publication_id *id);

/* After hashfib_free() of its table.  NULL is allowed. */
void publication_free(struct publication *publication);

/* The family must stay.  Cheap if nothing changes. */
void publication_rename(struct publication *publication,
			const struct publication_id *id);

/*
 * Publishes a table that is still empty, until hashfib_free(); another can then
 * take its place.  Freeing a current table sets the state HASHFIB_LIVE_FILLING,
 * during which its readers stay with it.
 *
 * -ENOTSUP: its engine cannot be shared, which is then the fault.
 * -ENOMEM
 * -EINVAL: it has routes or the wrong family, or there is a table already.
 *
 * The table works in any case.
 */
int publication_attach(struct publication *publication, struct hashfib *fib);

/*
 * Says what `value` stands for, before any route has it; no route may have it
 * for other next hops.  Values should be dense.  There is nothing to release: a
 * value resolves until it is defined anew.  Without an attached table this does
 * nothing.  After -ENOMEM or -EINVAL, the value must not be used.
 */
int publication_define(struct publication *publication, uint32_t value,
		       const struct hashfib_next_hop *hops, size_t count);

/* _FILLING, _CURRENT or _OUT_OF_SYNC.  Cheap if nothing changes. */
void publication_set_state(struct publication *publication,
			   enum hashfib_live_state state, const char *reason);

/* Why it is not published, or NULL.  Any update or tick may change that. */
const char *publication_fault(const struct publication *publication);

/* What its files take of the file system, less those that readers pin. */
uint64_t publication_bytes(const struct publication *publication);

/* A process's readers of one table that go by one name. */
struct share_reader {
	uint32_t pid;
	uint32_t uid;
	char name[SHARE_NAME_SIZE]; /* printable ASCII */
	uint64_t hits;
	uint64_t misses;
	uint64_t retries;
	uint64_t heard_ns; /* its last datagram, by CLOCK_MONOTONIC */
};

/*
 * Its readers in turn, from a cursor of 0; NULL past the last.  No two have the
 * same pid and name.  One that has ended stays until room is needed.
 */
const struct share_reader *
publication_next_reader(const struct publication *publication, size_t *cursor);

/* Forgets the readers, until they next send; for use with a clearing. */
void publisher_forget_readers(struct publisher *publisher);

#endif
