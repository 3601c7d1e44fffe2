/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Formats numbers for people to read, in the same way in every locale. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "fib/base/clock.h"
#include "fib/render/render.h"

#define UNIT_STEP 1000.0
/* From this value on, one decimal place would print 1000.0. */
#define ROUNDS_TO_STEP 999.95

struct render_word render_count(uint64_t count)
{
	struct render_word word;
	char digits[sizeof("18446744073709551615")];
	int length = snprintf(digits, sizeof(digits), "%" PRIu64, count);
	char *to = word.text;

	for (int i = 0; i < length; i++) {
		if (i && (length - i) % 3 == 0)
			*to++ = ',';
		*to++ = digits[i];
	}
	*to = '\0';
	return word;
}

static struct render_word scaled(uint64_t amount, const char *const *units)
{
	struct render_word word;
	double value = (double)amount;
	size_t unit = 0;

	while (value >= ROUNDS_TO_STEP && units[unit + 1]) {
		value /= UNIT_STEP;
		unit++;
	}
	snprintf(word.text, sizeof(word.text), "%.*f %s", unit ? 1 : 0, value,
		 units[unit]);
	return word;
}

struct render_word render_bytes(uint64_t bytes)
{
	static const char *const units[] = {
		"B", "kB", "MB", "GB", "TB", NULL
	};

	return scaled(bytes, units);
}

struct render_word render_duration(uint64_t ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s", NULL };

	return scaled(ns, units);
}

struct render_word render_time(uint64_t epoch_ns)
{
	struct render_word word = { "" };
	time_t seconds = (time_t)(epoch_ns / NS_PER_SECOND);
	struct tm utc;

	if (gmtime_r(&seconds, &utc))
		strftime(word.text, sizeof(word.text), "%Y-%m-%dT%H:%M:%SZ",
			 &utc);
	return word;
}

bool render_chosen(const char *const *groups, const char *group)
{
	if (!groups)
		return true;
	while (*groups && strcmp(*groups, group) != 0)
		groups++;
	return *groups != NULL;
}
