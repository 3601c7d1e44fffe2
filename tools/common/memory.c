/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Allocates memory, or ends the command with a message. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/common/memory.h"

#define FIRST_CAPACITY 16

static void *allocated(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}

void *xalloc(size_t size)
{
	return allocated(calloc(1, size));
}

void *xresize(void *array, size_t count, size_t size)
{
	return allocated(reallocarray(array, count, size));
}

char *xformat(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return allocated(text);
}

void *xgrow(void *array, size_t *capacity, size_t index, size_t size)
{
	if (index < *capacity)
		return array;
	*capacity = index + index / 2 + FIRST_CAPACITY;
	return xresize(array, *capacity, size);
}
