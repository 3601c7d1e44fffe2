/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Readers beside a writer.  The updates are drawn beforehand, and with them the
 * history of each probe's answer.  A reader notes how many updates had ended
 * before its call and how many had begun after it; each answer must have been
 * the right one at some time between the two.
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

struct watcher {
	struct race *race;
	uint64_t random;
	size_t period[HISTORY_PREFIXES];
	uint64_t checked;
	/* Calls during which an update ended. */
	uint64_t overlapped;
	uint64_t wrong;
};

/* For an empty model, which must last until the next drawing. */
void history_draw(struct model *empty);

/* Applies update `number`, and now and then a re-setup. */
void history_apply(uint32_t number);

/* Whether routes have been seen in the stash since the drawing. */
bool history_has_stashed(void);

/* Whether the writer should now let a reader finish a call. */
static inline bool history_pauses_at(uint32_t number)
{
	const uint32_t updates_per_call = 512;

	return number % updates_per_call == 0;
}

/* One call: a single lookup, or a batch with one of the kernels. */
void history_watch(struct watcher *watcher, struct hashfib_reader *reader);

#endif
