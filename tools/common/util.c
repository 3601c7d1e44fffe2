/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tools/common/progress.h"
#include "tools/common/util.h"

#define NS_PER_SECOND UINT64_C(1000000000)
#define DECIMAL 10
#define FIRST_CAPACITY 16

__attribute__((format(printf, 2, 0))) static void
say(const char *kind, const char *format, va_list args)
{
	progress_clear();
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

/* die() leaves its callers' memory to the system, which is no leak. */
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

uint64_t clock_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

struct span span_of(const char *text)
{
	return (struct span){ text, strlen(text) };
}

bool span_starts(struct span span, const char *word)
{
	size_t size = strlen(word);

	return span.size >= size && strncasecmp(span.at, word, size) == 0;
}

bool span_is(struct span span, const char *word)
{
	return span.size == strlen(word) && span_starts(span, word);
}

bool span_among(struct span span, const char *const *words)
{
	while (*words && !span_is(span, *words))
		words++;
	return *words != NULL;
}

bool span_number(struct span span, uint64_t max, uint64_t *number)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < span.size; i++) {
		unsigned int digit = (unsigned char)span.at[i] - '0';

		if (digit >= DECIMAL ||
		    __builtin_mul_overflow(sum, DECIMAL, &sum) ||
		    __builtin_add_overflow(sum, digit, &sum))
			return false;
	}
	*number = sum;
	return span.size && sum <= max;
}

struct span span_cut(struct span *rest, char separator)
{
	const char *found = memchr(rest->at, separator, rest->size);
	struct span head = { rest->at,
			     found ? (size_t)(found - rest->at) : rest->size };
	size_t taken = head.size + (found != NULL);

	rest->at += taken;
	rest->size -= taken;
	return head;
}

struct excerpt span_excerpt(struct span span)
{
	struct excerpt excerpt = { "" };
	size_t room = sizeof(excerpt.text) - sizeof("...");

	for (size_t i = 0; i < span.size && i < room; i++) {
		excerpt.text[i] = span.at[i];
		if (span.at[i] < ' ' || span.at[i] > '~')
			excerpt.text[i] = '?';
	}
	if (span.size > room)
		memcpy(excerpt.text + room, "...", sizeof("..."));
	return excerpt;
}
