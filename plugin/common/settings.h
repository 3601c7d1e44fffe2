/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's options: zebra -M dplane_hashfib:KEY=VALUE,KEY=VALUE... */
#ifndef HASHFIB_PLUGIN_COMMON_SETTINGS_H
#define HASHFIB_PLUGIN_COMMON_SETTINGS_H

#include "fib/hashfib.h"

#define SETTINGS_TEXT_SIZE 256

struct settings {
	const char *engine;
	/* The parameters that were given, as the library takes them. */
	char geometry[SETTINGS_TEXT_SIZE];
	uint64_t seed;
	bool fixed_seed;
	/* In bytes; 0 for no cap. */
	uint64_t max_memory;
	bool strict;
	bool share;
	char directory[SETTINGS_TEXT_SIZE];
	char group[SETTINGS_TEXT_SIZE];
	/* In seconds; see fill.c. */
	uint32_t fill_wait;
	/* By `hashfib disable`. */
	bool disabled;
	/* Why the module could not start; empty if it did. */
	char fault[2 * SETTINGS_TEXT_SIZE];
};

/*
 * Only the main thread writes these.  The dataplane thread reads them under the
 * mirrors' lock, so a later change goes through mirror_begin_rebuild().
 */
extern struct settings settings;

/* Reads `options`, which may be NULL.  A bad one ends up in settings.fault. */
void settings_parse(const char *options);

/* Makes the module inactive.  The first cause is the one that is kept. */
void settings_fail(const char *format, ...)
	__attribute__((format(printf, 1, 2)));

static inline bool settings_active(void)
{
	return !settings.fault[0] && !settings.disabled;
}

static inline const char *settings_inactive_reason(void)
{
	return settings.fault[0] ? settings.fault
				 : "turned off by `hashfib disable`";
}

/* Changes an option in a copy.  NULL, or what `value` should have been. */
const char *settings_change(struct settings *copy, const char *key,
			    const char *value);

/* What a new table is made with, accounting aside. */
struct hashfib_opts settings_table_opts(void);

#endif
