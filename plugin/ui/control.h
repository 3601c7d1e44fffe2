/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns mirroring on and off, and starts rebuilds, on the main thread. */
#ifndef HASHFIB_PLUGIN_UI_CONTROL_H
#define HASHFIB_PLUGIN_UI_CONTROL_H

#include "plugin/common/settings.h"

/*
 * Starts mirroring.  It is called once, while zebra's RIB is still empty.
 * Returns 0 or a negative errno value.
 */
int control_start(void);

/*
 * These carry out `hashfib disable` and `hashfib enable`, once control_start()
 * has succeeded.  Repeating a call does no harm.  The second returns 0 or a
 * negative errno value.
 */
void control_disable(void);
int control_enable(void);

/* Puts `wanted` in force, and starts to rebuild the tables from the RIB. */
void control_resetup(const struct settings *wanted);

#endif
