/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Takes the steps of re-setups from a timer on the main thread.  The tables are
 * polled, so that an update which begins a re-setup need not tell anyone.
 */
#include "plugin/common/compat.h"

#include "plugin/mirror/resetups.h"
#include "plugin/common/main_loop.h"
#include "plugin/mirror/mirror.h"

#define POLL_MS 250
/* The pause between two steps lets the dataplane thread take the lock. */
#define PAUSE_MS 1
/* After this time, a turn starts no further manual re-setup. */
#define TURN_US 1000

static compat_event *turn_timer;
/* The manual re-setups that follow a rebuild have not all ended. */
static bool pending;
/* The number of those that have failed. */
static size_t refused;

struct turn {
	struct timeval began;
	/* Once this is set, the remaining tables wait for the next turn. */
	bool more;
	bool pending;
};

/*
 * Takes one step, and returns what hashfib_resetup_step() does.  A re-setup
 * that is under way is finished before the manual one begins.
 */
static int step(struct mirror_table *table)
{
	int result = hashfib_resetup_step(table->fib);

	if (result > 0)
		return result;
	if (table->manual == MANUAL_DUE) {
		table->manual = MANUAL_BEGUN;
		result = hashfib_resetup_start(table->fib);
		if (result >= 0)
			result = hashfib_resetup_step(table->fib);
	}
	if (result <= 0 && table->manual == MANUAL_BEGUN) {
		table->manual = MANUAL_NONE;
		refused += result < 0;
	}
	return result;
}

static void advance_table(void *arg, struct mirror_table *table)
{
	struct turn *turn = arg;
	bool was_manual = table->manual != MANUAL_NONE;

	if (!table->fib)
		return;
	if (!turn->more)
		turn->more = step(table) > 0 ||
			     (was_manual &&
			      monotime_since(&turn->began, NULL) > TURN_US);
	turn->pending |= table->manual != MANUAL_NONE;
}

static void end_rebuild(void)
{
	if (refused)
		zlog_warn(
			"hashfib: %zu tables have every route, but no room for a re-setup",
			refused);
	zlog_notice("hashfib: the rebuild has ended");
	refused = 0;
	pending = false;
}

static void take_turn(compat_event *timer)
{
	struct turn turn = { .more = false };

	/* If updates hold the lock, they take steps themselves. */
	if (mirror_is_busy()) {
		turn.more = pending;
	} else {
		monotime(&turn.began);
		mirror_each_table(advance_table, &turn);
		if (pending && !turn.pending)
			end_rebuild();
	}
	compat_timer_set(main_loop, take_turn, NULL,
			 turn.more ? PAUSE_MS : POLL_MS, &turn_timer);
}

void resetups_install(void)
{
	compat_timer_set(main_loop, take_turn, NULL, POLL_MS, &turn_timer);
}

static void make_due(void *unused, struct mirror_table *table)
{
	if (table->fib && !table->error)
		table->manual = MANUAL_DUE;
}

void resetups_start_all(void)
{
	mirror_each_table(make_due, NULL);
	pending = true;
	compat_timer_cancel(&turn_timer);
	compat_timer_set(main_loop, take_turn, NULL, 0, &turn_timer);
}

bool resetups_are_pending(void)
{
	return pending;
}
