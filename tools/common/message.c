/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes the command's messages to standard error. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/common/message.h"

#define ERASE_LINE "\r\033[K"

static bool has_status_line;

void status_line_show(const char *text)
{
	fprintf(stderr, ERASE_LINE "%s", text);
	has_status_line = true;
}

void status_line_clear(void)
{
	if (has_status_line)
		fputs(ERASE_LINE, stderr);
	has_status_line = false;
}

bool status_line_is_shown(void)
{
	return has_status_line;
}

__attribute__((format(printf, 2, 0))) static void
say(const char *kind, const char *format, va_list args)
{
	status_line_clear();
	fprintf(stderr, "hashfib: %s", kind);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
}

void warning(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say("warning: ", format, args);
	va_end(args);
}

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

static bool dying;

/* die() exits without freeing its callers' memory, which is not a leak. */
int __lsan_is_turned_off(void)
{
	return dying;
}
#endif

void die(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say("", format, args);
	va_end(args);
#ifdef __SANITIZE_ADDRESS__
	dying = true;
#endif
	exit(EXIT_BAD_INPUT);
}

void flush_output(void)
{
	if (fflush(stdout) || ferror(stdout))
		die("standard output: %s", strerror(errno));
}
