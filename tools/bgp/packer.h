/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Packs route changes into UPDATEs, and sends them on the session.  Every
 * change is sent.  The changes of one prefix keep their order, but those of
 * different prefixes may not.  Once changes stop coming, a thread sends what is
 * left.
 */
#ifndef HASHFIB_BGP_PACKER_H
#define HASHFIB_BGP_PACKER_H

#include "tools/common/prefix.h"

/* Like the session, the one packer lasts as long as the process. */
void packer_start(void);

/* Announces a prefix, or withdraws it if `nexthop` is NULL. */
void packer_add(const struct ip_prefix *prefix,
		const struct ip_prefix *nexthop);

/* Sends all changes that are waiting. */
void packer_flush(void);

/* Sends all changes that are waiting, and then the family's End-of-RIB. */
void packer_end_of_rib(enum hashfib_family family);

/*
 * Sends all changes that are waiting, and waits as session_drain() does.
 * Returns the number of UPDATEs sent so far.
 */
uint64_t packer_drain(void);

#endif
