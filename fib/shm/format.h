/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a publisher and its readers agree on.  The files, after SHARE_PREFIX:
 *
 *	lock		keeps a second publisher out; readers cannot open it
 *	beacon		the publisher itself, which locks it while it lives
 *	socket		takes the readers' counts
 *	head-SERIAL	a table: what it is, its state, and its other two files
 *	table-ID.ipvN	a link to a head
 *	vrf-NAME.ipvN	another
 *	region-SERIAL	an envelope, then the table's region (region.h)
 *	sets-SERIAL	the next hops that its values stand for
 *
 * A serial is never used twice, and a file never shrinks.  Nothing has a
 * "writing" state, so the publisher may die between any two stores.
 */
#ifndef HASHFIB_SHM_FORMAT_H
#define HASHFIB_SHM_FORMAT_H

#include "fib/base/atomic.h"
#include "fib/base/hash.h"
#include "fib/hashfib.h"
#include "fib/shm/names.h"

/* Any change to this file's structures needs a new one. */
#define SHARE_VERSION 1
#define SHARE_MAGIC "hashfib"
#define SHARE_REASON_SIZE 128
#define SHARE_FILE_NAME_SIZE (2 * SHARE_NAME_SIZE)

#define PUBLISHER_FILE_NAME SHARE_PREFIX "beacon"
#define SOCKET_NAME SHARE_PREFIX "socket"
#define TABLE_PREFIX SHARE_PREFIX "table-"
#define VRF_PREFIX SHARE_PREFIX "vrf-"

enum file_kind {
	FILE_PUBLISHER,
	FILE_HEAD,
	FILE_REGION,
	FILE_SETS,
};

/* Every file begins with one.  The first two members are in every version. */
struct file_header {
	char magic[sizeof(SHARE_MAGIC)];
	uint32_t version;
	uint32_t kind;
	uint64_t publisher;
	uint64_t serial;
	uint64_t size; /* at first */
	uint64_t checksum;
};

struct publisher_file {
	struct file_header header;
	/* Advanced after any change to a head or to what follows. */
	uint64_t changes;
	uint32_t pid;
	uint32_t filled;
	uint32_t stopped;
	/* The tables that lack a link, so that absence proves nothing. */
	uint32_t unlinked;
};

struct table_status {
	/* Serials; both 0 if there is no table, or it is not published. */
	uint64_t region;
	uint64_t sets;
	uint64_t prefixes;
	uint32_t state;
	uint32_t family;
	uint32_t table;
	uint32_t foreign_namespace;
	char vrf[SHARE_NAME_SIZE];
	char engine[SHARE_NAME_SIZE];
	char reason[SHARE_REASON_SIZE];
	uint64_t checksum;
};

/* The notice in force is notices[edition % 2]; the other is written aside. */
struct head {
	struct file_header header;
	uint64_t sequence;
	struct table_status copies[2];
};

struct region_file {
	struct file_header header;
	char engine[SHARE_NAME_SIZE];
	uint32_t family;
	/* These two are the engine's (struct engine_sharing). */
	uint32_t layout_version;
	uint64_t descriptor;
	/*
	 * How many sets had been defined when the region was last in force.  A
	 * lookup that reads this first has values whose sets were born no
	 * later.
	 */
	uint64_t generation __attribute__((aligned(CACHE_LINE)));
};

/*
 * A sets file is counted in units.  Its directory gives the unit of each
 * value's record, and is replaced when it fills.  A record's place is only ever
 * reused for another record, so an outdated directory leads to one that says
 * what it is.
 */
#define SET_UNIT CACHE_LINE
#define DIRECTORY_AT_SHIFT 32

struct sets_header {
	struct file_header header;
	uint64_t size;
	/* Its unit, above the number of its entries. */
	uint64_t directory;
};

struct set_record {
	/* The generation that defined it; 0 while it is free or being written.
	 */
	uint64_t defined_at;
	uint32_t value;
	uint32_t word_count;
	/* Each struct hashfib_next_hop up to `words`, and then those words. */
	uint32_t words[];
};

#define HOP_WORDS 9
_Static_assert(offsetof(struct hashfib_next_hop, word_count) ==
		       (HOP_WORDS - 1) * sizeof(uint32_t),
	       "a next hop's fixed part is part of the format");

/*
 * What a reader has counted since its last datagram.  The kernel queues one or
 * refuses it, and a reader keeps what was refused for the next.
 */
struct datagram {
	uint64_t version;
	uint64_t head; /* its serial */
	uint64_t hits;
	uint64_t misses;
	uint64_t fetches;
	uint64_t retries;
	char name[SHARE_NAME_SIZE];
};

struct file_name {
	char text[SHARE_FILE_NAME_SIZE];
};

struct file_name name_of_serial(enum file_kind kind, uint64_t serial);
struct file_name name_of_table(uint32_t table, enum hashfib_family family);
struct file_name name_of_vrf(const char *vrf, enum hashfib_family family);
/* Whether a VRF's name, or a pathspace, can be part of a file's name. */
bool name_is_usable(const char *name);

uint64_t header_checksum(const struct file_header *header);

void head_write(struct head *head, const struct table_status *status);
/* False if it is damaged. */
bool head_read(const struct head *head, struct table_status *status);

/* Where a failure is put into words; `text` may be NULL. */
struct why {
	char *text;
	size_t size;
};

static inline struct why why_at(char *text, size_t size)
{
	return (struct why){ text, size };
}

/* Returns `error`. */
__attribute__((format(printf, 3, 4))) int why_say(struct why why, int error,
						  const char *format, ...);
/* The same for errno, after a system call on `name`, which may be "". */
int why_errno(struct why why, const char *directory, const char *name);

/* Joins the two, either of which may be NULL, in PATH_MAX bytes. */
int share_path(char *path, const char *directory, const char *pathspace,
	       struct why why);

/* A non-blocking socket, bound to the directory's or connected to it; or -1. */
int share_socket(const char *directory, bool bound);

#endif
