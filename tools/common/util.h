/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Messages, exit statuses and memory for the command. */
#ifndef HASHFIB_TOOLS_COMMON_UTIL_H
#define HASHFIB_TOOLS_COMMON_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PERCENT 100

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum exit_status {
	EXIT_DONE,
	EXIT_CHECK_FAILED,
	EXIT_BAD_INPUT,
};

/* Both write a line to standard error; die() exits with EXIT_BAD_INPUT. */
void warning(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void die(const char *format, ...) PRINTF_LIKE(1);

/* Dies if anything written to standard output was lost. */
void flush_output(void);

/* These die when memory runs out.  xalloc() zeroes. */
void *xalloc(size_t size);
void *xresize(void *array, size_t count, size_t size);
char *xformat(const char *format, ...) PRINTF_LIKE(1);

/* Makes room in a growing array for the element at `index`. */
void *xgrow(void *array, size_t *capacity, size_t index, size_t size);

uint64_t clock_ns(void);

/* Text that is not NUL-terminated and belongs to someone else. */
struct span {
	const char *at;
	size_t size;
};

struct span span_of(const char *text);

/* Compare with `word` in any letter case. */
bool span_is(struct span span, const char *word);
bool span_starts(struct span span, const char *word);
bool span_among(struct span span, const char *const *words);

/* Takes decimal digits alone, and no number above `max`. */
bool span_number(struct span span, uint64_t max, uint64_t *number);

/* Takes the text before the first `separator` off `rest`, and the separator. */
struct span span_cut(struct span *rest, char separator);

/* For messages: shortened, and with nothing that a terminal would obey. */
struct excerpt {
	char text[64];
};

struct excerpt span_excerpt(struct span span);

#endif
