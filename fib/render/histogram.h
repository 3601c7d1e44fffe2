/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HASHFIB_RENDER_HISTOGRAM_H
#define HASHFIB_RENDER_HISTOGRAM_H

#include "fib/render/render.h"

void render_histogram(const struct render_out *out,
		      const struct hashfib_figure *figure);

#endif
