/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The dataplane provider, which feeds the mirrors. */
#ifndef HASHFIB_PLUGIN_ZEBRA_PROVIDER_H
#define HASHFIB_PLUGIN_ZEBRA_PROVIDER_H

#include "plugin/common/compat.h"

/* 0, or a negative errno value. */
int provider_register(compat_event_loop *loop);

#endif
