/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds the event loop of zebra's main thread, which module.c sets. */
#include "plugin/common/main_loop.h"

compat_event_loop *main_loop;
