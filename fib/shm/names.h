/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where published tables lie, and the limits on what they hold. */
#ifndef HASHFIB_SHM_NAMES_H
#define HASHFIB_SHM_NAMES_H

#define SHARE_DIRECTORY "/run/hashfib"
/* Every file in the directory begins so; publisher_open() removes them. */
#define SHARE_PREFIX "hashfib."
/*
 * Beside the tables, the module has a socket for `hashfib status`, and puts a
 * file with a line "VRF-ID IFINDEX NAME" for each interface.
 */
#define SHARE_STATUS_SOCKET SHARE_PREFIX "status"
#define SHARE_LINKS_FILE "links"
/* With the final NUL. */
#define SHARE_NAME_SIZE 64
/* The readers that a publisher remembers, over all its tables. */
#define SHARE_MAX_READERS 256
/* The most next hops in a set, and words in a next hop. */
#define SHARE_MAX_HOPS 1024
#define SHARE_MAX_HOP_WORDS 64

#endif
