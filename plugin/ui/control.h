/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns mirroring on and off, and starts rebuilds.  Main thread only. */
#ifndef HASHFIB_PLUGIN_UI_CONTROL_H
#define HASHFIB_PLUGIN_UI_CONTROL_H

#include "plugin/common/settings.h"

/* Once, while zebra's RIB is still empty.  0, or a negative errno value. */
int control_start(void);

/* Both may be repeated, after control_start() has succeeded. */
void control_disable(void);
int control_enable(void);

/* Puts `wanted` in force, and starts to rebuild the tables from the RIB. */
void control_resetup(const struct settings *wanted);

#endif
