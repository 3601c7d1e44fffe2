/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Draws a history of updates, and checks the readers' answers against it. */
#include <stdlib.h>
#include <string.h>

#include "fib/base/random.h"
#include "fib/core/table.h"
#include "history.h"

#define UPDATES_PER_RESETUP 5000

struct update {
	uint32_t index;
	uint32_t value;
};

/* An address has the answer `value` from the end of update number `since`. */
struct period {
	uint32_t since;
	uint32_t value;
};

struct history {
	struct period *periods;
	size_t count;
	size_t room;
};

/* The probes are the prefixes' first addresses. */
static struct model *model;
static struct update updates[HISTORY_UPDATES];
static struct history histories[HISTORY_PREFIXES];
static uint8_t probes[HISTORY_PREFIXES * ADDRESS_BYTES];
static bool has_stashed;

static void note(struct history *history, uint32_t since, uint32_t value)
{
	if (history->count &&
	    history->periods[history->count - 1].value == value)
		return;
	if (history->count == history->room) {
		history->room = 2 * history->room + 16;
		history->periods = reallocarray(history->periods, history->room,
						sizeof(struct period));
		expect(history->periods, "out of memory");
	}
	history->periods[history->count++] = (struct period){ since, value };
}

/* Values rise, so that leaves widen twice and a stale answer stands out. */
static void draw_updates(void)
{
	for (uint32_t i = 0; i < HISTORY_UPDATES; i++) {
		bool sparse = i / (HISTORY_UPDATES / 10) % 3 == 2;

		updates[i].index = pick_below(model->count);
		updates[i].value = pick_below(PERCENT) < (sparse ? 20 : 65)
					   ? i / 2
					   : HASHFIB_NO_ROUTE;
	}
}

static void draw_history(size_t probe)
{
	const uint8_t *address = model->prefixes[probe].address;
	uint32_t by_length[8 * ADDRESS_BYTES + 1];
	bool covering[HISTORY_PREFIXES];

	memset(by_length, 0xff, sizeof(by_length));
	for (size_t i = 0; i < model->count; i++)
		covering[i] = covers(&model->prefixes[i], address);
	note(&histories[probe], 0, HASHFIB_NO_ROUTE);
	for (uint32_t i = 0; i < HISTORY_UPDATES; i++) {
		unsigned int length = model->width;

		if (!covering[updates[i].index])
			continue;
		by_length[model->prefixes[updates[i].index].length] =
			updates[i].value;
		while (length && by_length[length] == HASHFIB_NO_ROUTE)
			length--;
		note(&histories[probe], i + 1, by_length[length]);
	}
}

void history_draw(struct model *empty)
{
	model = empty;
	has_stashed = false;
	draw_updates();
	for (size_t i = 0; i < model->count; i++) {
		histories[i].count = 0;
		draw_history(i);
		memcpy(probes + i * (model->width / 8),
		       model->prefixes[i].address, model->width / 8);
	}
}

void history_apply(uint32_t number)
{
	expect(!model_set(model, updates[number].index, updates[number].value),
	       "an update failed");
	if (!has_stashed && model->fib->stepwise.why)
		has_stashed = figure(model->fib, "layout", "stashed");
	/* A re-setup makes the table tight, so costly steps keep coming. */
	if (number % UPDATES_PER_RESETUP == 0)
		expect(!hashfib_resetup(model->fib), "a re-setup failed");
}

bool history_has_stashed(void)
{
	return has_stashed;
}

static bool was_right(struct watcher *watcher, size_t probe, uint32_t value,
		      uint32_t ended, uint32_t begun)
{
	const struct history *history = &histories[probe];
	size_t *period = &watcher->period[probe];

	while (*period + 1 < history->count &&
	       history->periods[*period + 1].since <= ended)
		(*period)++;
	for (size_t i = *period;
	     i < history->count && history->periods[i].since <= begun; i++)
		if (history->periods[i].value == value)
			return true;
	return false;
}

void history_watch(struct watcher *watcher, struct hashfib_reader *reader)
{
	uint64_t dice = random_next(&watcher->random);
	size_t first = dice % model->count;
	size_t count = 1 + (dice >> 16) % (model->count - first);
	const uint8_t *addresses = probes + first * (model->width / 8);
	uint32_t values[HISTORY_PREFIXES];
	uint32_t ended;
	uint32_t after;

#ifdef __SANITIZE_THREAD__
	/* ThreadSanitizer cannot know that vector loads are atomic on x86. */
	hashfib_reader_set_kernel(reader, "scalar");
#else
	hashfib_reader_set_kernel(reader, hashfib_kernel_at((dice >> 32) % 3));
#endif
	count = dice >> 62 ? count : 1;
	ended = shared_load(&watcher->race->updates_ended);
	if (count == 1)
		values[0] = hashfib_lookup(reader, addresses);
	else
		hashfib_lookup_bulk(reader, addresses, count, values);
	after = shared_load(&watcher->race->updates_ended);
	watcher->checked += count;
	watcher->overlapped += after != ended;
	for (size_t i = 0; i < count; i++)
		watcher->wrong += !was_right(watcher, first + i, values[i],
					     ended, after + 1);
	__atomic_add_fetch(&watcher->race->calls, 1, __ATOMIC_RELAXED);
}
