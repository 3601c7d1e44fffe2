/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdarg.h>
#include <stdio.h>

#include <json.h>

#include "tools/common/output.h"

void output_print(void *arg, const char *format, ...)
{
	va_list args;

	(void)arg;
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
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
