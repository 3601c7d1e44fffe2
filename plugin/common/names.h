/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The names of VRFs and interfaces, and addresses, as printable text.  Only the
 * main thread may look up a name, because zebra changes them there.
 *
 * The text is returned by value, for use as printf("%s",
 * printable_vrf(id).text).
 */
#ifndef HASHFIB_PLUGIN_COMMON_NAMES_H
#define HASHFIB_PLUGIN_COMMON_NAMES_H

#include "plugin/common/compat.h"

#include "fib/hashfib.h"

/* This has room for a prefix, or a name with every byte written as \xNN. */
struct printable {
	char text[4 * VRF_NAMSIZ + 1];
};

/* Returns a name in printable ASCII, with other bytes written as \xNN. */
struct printable printable_text(const char *raw);

/* These return the escaped name, or "#N" if the VRF or interface has gone. */
struct printable printable_vrf(vrf_id_t vrf);
struct printable printable_interface(const struct hashfib_next_hop *hop);

/* `family` is AF_INET or AF_INET6. */
struct printable printable_address(int family, const void *address);
struct printable printable_prefix(const struct prefix *prefix);

#endif
