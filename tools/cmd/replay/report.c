/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>

#include "tools/common/figures.h"
#include "tools/cmd/replay/report.h"

static void note_resetups(struct family_story *told, const struct hashfib *fib,
			  struct moment now)
{
	while (told->resetup_count < hashfib_resetup_count(fib)) {
		told->resetups = xgrow(told->resetups, &told->resetup_capacity,
				       told->resetup_count, sizeof(now));
		told->resetups[told->resetup_count++] = now;
	}
}

static void follow_change(void *arg, const struct change *change)
{
	struct story *story = arg;
	enum family family = change->prefix->family;
	struct family_story *told = &story->families[family];
	struct moment now = { ++story->updates, change->cause->time };
	uint64_t ns;

	if (story->timeline)
		timeline_advance(story->timeline, now.time);
	ns = router_change(story->router, change);
	latency_add(&told->latency, ns);
	if (story->timeline)
		timeline_count(story->timeline, family, ns);
	note_resetups(told, story->router->tables[family].fib, now);
	if (now.time && (!story->first_time || now.time < story->first_time))
		story->first_time = now.time;
	if (now.time > story->last_time)
		story->last_time = now.time;
}

void story_begin(struct story *story)
{
	for (enum family family = 0; family < FAMILIES; family++)
		story->families[family].before =
			figures_take(story->router->tables[family].fib);
	if (story->timeline)
		timeline_start(story->timeline, story->router);
	story->router->around_change = follow_change;
	story->router->around_arg = story;
}

void story_end(struct story *story)
{
	if (story->timeline)
		timeline_close(story->timeline);
	story->timeline = NULL;
	for (enum family family = 0; family < FAMILIES; family++)
		story->families[family].after =
			figures_take(story->router->tables[family].fib);
}

void story_release(struct story *story)
{
	for (enum family family = 0; family < FAMILIES; family++) {
		hashfib_report_free(story->families[family].before);
		hashfib_report_free(story->families[family].after);
		free(story->families[family].resetups);
	}
}
