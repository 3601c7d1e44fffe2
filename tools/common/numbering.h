/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Makes numberings (fib/nexthop/numbering.h) that die if memory runs out, so
 * that numbering_hold() cannot fail.  The command numbers next hops with them,
 * and also uses them as sets.
 */
#ifndef HASHFIB_TOOLS_COMMON_NUMBERING_H
#define HASHFIB_TOOLS_COMMON_NUMBERING_H

#include "fib/nexthop/numbering.h"

struct numbering *xnumbering_new(void);
void xnumbering_free(struct numbering *numbering);

#endif
