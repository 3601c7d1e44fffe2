/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's options: zebra -M dplane_hashfib:KEY=VALUE,KEY=VALUE... */
#ifndef HASHFIB_PLUGIN_SETTINGS_H
#define HASHFIB_PLUGIN_SETTINGS_H

#include "hashfib.h"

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
	/* Why the module is inactive; empty if it is active. */
	char fault[2 * SETTINGS_TEXT_SIZE];
};

/* Written before zebra starts its threads. */
extern struct settings settings;

/* Reads `options`, which may be NULL.  A bad one ends up in settings.fault. */
void settings_parse(const char *options);

/* Makes the module inactive.  The first cause is the one that is kept. */
void settings_fail(const char *format, ...)
	__attribute__((format(printf, 1, 2)));

static inline bool settings_active(void)
{
	return !settings.fault[0];
}

/* What a new table is made with, accounting aside. */
struct hashfib_opts settings_table_opts(void);

#endif
