/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps the mirrors equal to zebra's FIB where the provider cannot, and fills
 * them from it.  Main thread only.
 */
#ifndef HASHFIB_PLUGIN_ZEBRA_RECONCILE_H
#define HASHFIB_PLUGIN_ZEBRA_RECONCILE_H

#include "plugin/common/compat.h"

/* Once, before the others. */
void reconcile_install(void);

/* Both may be repeated. */
void reconcile_start(void);
void reconcile_stop(void);

/* Sweeps, and then calls mirror_end_rebuild(). */
void reconcile_rebuild(void);
bool reconcile_is_rebuilding(void);

/* Stands for the work that was waiting when it was taken. */
struct work_ticket {
	uint64_t checks;
	uint64_t sweeps;
};

struct work_ticket reconcile_ticket(void);
bool reconcile_has_done(struct work_ticket ticket);

/* Asks for a sweep if a link or a daemon's group has changed since the last
 * call. */
void reconcile_poll(void);

#endif
