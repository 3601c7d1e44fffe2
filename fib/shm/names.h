/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where published tables are found, and the limits on what they hold. */
#ifndef HASHFIB_SHM_NAMES_H
#define HASHFIB_SHM_NAMES_H

#define SHARE_DIRECTORY "/run/hashfib"
/* Every file's name begins with this.  A new publisher removes such files. */
#define SHARE_PREFIX "hashfib."
/*
 * The module also keeps a socket there for `hashfib status`, and a file with a
 * line "VRF-ID IFINDEX NAME" for each interface.
 */
#define SHARE_STATUS_SOCKET SHARE_PREFIX "status"
#define SHARE_LINKS_FILE "links"
/* The room for the name of a VRF, an engine or a reader, with its NUL. */
#define SHARE_NAME_SIZE 64
/* How many readers a publisher remembers, over all its tables. */
#define SHARE_MAX_READERS 256
/* The most next hops in a set, and words in a next hop. */
#define SHARE_MAX_HOPS 1024
#define SHARE_MAX_HOP_WORDS 64

#endif
