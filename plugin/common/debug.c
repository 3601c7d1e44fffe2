/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds the switches of `debug hashfib`, which either thread may read. */
#include "plugin/common/debug.h"

static atomic_uint enabled;

void debug_set(unsigned int kinds, bool on)
{
	if (on)
		atomic_fetch_or_explicit(&enabled, kinds, memory_order_relaxed);
	else
		atomic_fetch_and_explicit(&enabled, ~kinds,
					  memory_order_relaxed);
}

bool debug_is_on(enum debug_kind kind)
{
	return atomic_load_explicit(&enabled, memory_order_relaxed) & kind;
}
