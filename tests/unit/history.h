/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Checks readers that race with a writer.  The updates are drawn beforehand, so
 * the answer for each probed address is known after every update.  A reader
 * notes how many updates had ended before its call, and how many had begun by
 * its end.  Each answer must have been right at some time between the two.
 */
#ifndef HASHFIB_TESTS_HISTORY_H
#define HASHFIB_TESTS_HISTORY_H

#include "support.h"

#define HISTORY_PREFIXES 400
#define HISTORY_UPDATES 150000

/* What the writer and the readers tell one another. */
struct race {
	uint64_t updates_ended;
	uint64_t calls __attribute__((aligned(CACHE_LINE)));
};

/* One reader's progress through the history, and its results. */
struct watcher {
	struct race *race;
	uint64_t random;
	size_t period[HISTORY_PREFIXES];
	uint64_t checked;
	/* The calls during which an update ended. */
	uint64_t overlapped;
	uint64_t wrong;
};

/* Draws the updates for an empty model, which must last until the next call. */
void history_draw(struct model *empty);

/* Applies update `number`, and now and then a re-setup. */
void history_apply(uint32_t number);

/* Returns whether any route was seen in the stash since history_draw(). */
bool history_has_stashed(void);

/* Returns whether the writer should now wait for a reader to finish a call. */
static inline bool history_pauses_at(uint32_t number)
{
	const uint32_t updates_per_call = 512;

	return number % updates_per_call == 0;
}

/* Makes and checks one call: a single lookup, or a batch with any kernel. */
void history_watch(struct watcher *watcher, struct hashfib_reader *reader);

#endif
