/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Recorded time, as one number. */
#ifndef HASHFIB_TOOLS_INPUT_RECORDED_H
#define HASHFIB_TOOLS_INPUT_RECORDED_H

#include "tools/input/formats/trace.h"

#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_MICROSECOND UINT64_C(1000)

/* Since the Unix epoch; 0 if the input has no times. */
static inline uint64_t event_ns(const struct event *event)
{
	return event->time * NS_PER_SECOND +
	       event->microseconds * NS_PER_MICROSECOND;
}

#endif
