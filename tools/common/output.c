/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes reports to standard output, as text or JSON. */
#include <stdarg.h>
#include <stdio.h>

#include <json.h>

#include "fib/render/render.h"
#include "tools/common/output.h"

void output_print(void *arg, const char *format, ...)
{
	va_list args;

	(void)arg;
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
}

struct json_object *output_json_add(struct json_object *parent, const char *key,
				    struct json_object *value)
{
	if (!render_json_add(parent, key, value))
		die("out of memory");
	return value;
}

void output_json(struct json_object *root)
{
	const char *text = json_object_to_json_string_ext(
		root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
			      JSON_C_TO_STRING_NOSLASHESCAPE);

	if (!text)
		die("out of memory");
	puts(text);
	json_object_put(root);
}
