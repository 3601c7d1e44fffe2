/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes reports to standard output, as text or JSON. */
#ifndef HASHFIB_TOOLS_COMMON_OUTPUT_H
#define HASHFIB_TOOLS_COMMON_OUTPUT_H

#include "tools/common/message.h"

struct json_object;

/* Prints to standard output.  It serves as `print` in a struct render_out. */
void output_print(void *arg, const char *format, ...) PRINTF_LIKE(2);

/* Does render_json_add(), and dies if memory has run out.  Returns `value`. */
struct json_object *output_json_add(struct json_object *parent, const char *key,
				    struct json_object *value);

/* Prints the object, and releases it. */
void output_json(struct json_object *root);

#endif
