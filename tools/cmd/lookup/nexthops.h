/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A live table's next hops as one word, with zebra's names for interfaces. */
#ifndef HASHFIB_CMD_LOOKUP_NEXTHOPS_H
#define HASHFIB_CMD_LOOKUP_NEXTHOPS_H

#include "tools/common/instance.h"

struct links {
	char *path;
	/* The file, after a newline; NULL if it has never been read. */
	char *text;
	uint64_t next_look_ns;
};

void links_open(struct links *links, const struct frr_instance *instance);
void links_close(struct links *links);

/* Reads the names again, now and then.  True if they have changed. */
bool links_refresh(struct links *links);

/* Such as "192.0.2.1,fe80::1%eth0", "eth0" or "blackhole"; to free(). */
char *hops_word(const struct links *links,
		const struct hashfib_next_hops *hops);

#endif
