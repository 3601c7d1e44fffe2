/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reports on standard output. */
#ifndef HASHFIB_TOOLS_COMMON_OUTPUT_H
#define HASHFIB_TOOLS_COMMON_OUTPUT_H

#include "tools/common/util.h"

struct json_object;

/* For a struct render_out. */
void output_print(void *arg, const char *format, ...) PRINTF_LIKE(2);

/* Prints the object, and releases it. */
void output_json(struct json_object *root);

#endif
