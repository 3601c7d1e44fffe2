/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The log of `debug hashfib routes`, which subscribes to the mirrors. */
#ifndef HASHFIB_PLUGIN_EXPORT_ROUTE_LOG_H
#define HASHFIB_PLUGIN_EXPORT_ROUTE_LOG_H

/* The main thread calls this once, before the dataplane thread starts. */
void route_log_subscribe(void);

#endif
