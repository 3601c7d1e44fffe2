/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs the checks and sweeps, in turns of a timer on the main thread.
 *
 * The provider is quick, but it misses every change that does not reach it as a
 * route operation.  So a prefix gets a pending check when zebra changes its FIB
 * entry, and another when the provider has written it.  Once the dataplane has
 * answered for the prefix, the check compares the mirror with the FIB and
 * corrects it.  A check thus follows the last change on either side, so the two
 * end up equal in whatever order the changes come.
 *
 * A sweep checks every prefix.  It follows events that do not say which
 * prefixes they affect.
 */
#include "plugin/zebra/reconcile.h"
#include "plugin/common/debug.h"
#include "plugin/common/main_loop.h"
#include "plugin/mirror/mirror.h"
#include "plugin/mirror/resetups.h"
#include "plugin/mirror/routes.h"
#include "plugin/zebra/pending.h"
#include "plugin/zebra/walk.h"
#include "plugin/zebra/zebra_fib.h"

/*
 * The pause between two slices of work, and the pause during a flood of routes.
 * The first is 0 because zebra does all else that is due between two slices
 * anyway, and FRR 8.4 spins through the last millisecond before a timer.
 */
#define SHORT_PAUSE_MS 0
#define LONG_PAUSE_MS 400
/*
 * A flood is 10,000 routes a second, for each of which zebra calls its hook
 * twice, or 10,000 routes waiting in zebra's queues.  It is taken to last for
 * two more turns, which is about a second.
 */
#define FLOOD_CALLS_PER_MS 20
#define FLOOD_BACKLOG 10000
#define FLOOD_TURNS 2
/* Work waits for a flood no longer than a full table takes to load. */
#define MAX_FLOOD_SECONDS 60

/*
 * zebra can leave a route flagged as queued for ever.  So a check ignores the
 * flag after MAX_TRIES tries if the mirror agrees with the FIB anyway, and
 * after MAX_IDLE_TURNS turns in which the dataplane was idle.
 */
#define MAX_TRIES 50
#define MAX_IDLE_TURNS 100

/*
 * A routine sweep finds the changes that zebra reports to nobody.  The time
 * between two grows with their length, so they take under 1% of the time.
 */
#define ROUTINE_MIN_MS 30000
#define ROUTINE_MS_PER_SLICE 300

#define POLL_MS 1000
#define LATE_ROUTES_SECONDS 30

static compat_event *routine_timer;
static compat_event *poll_timer;
static uint32_t fingerprint_seen;
static bool running;

static struct walk sweep;
static uint64_t sweeps_done;
static long sweep_slices;

static bool rebuilding;
/* The number of the sweep that refills the mirrors. */
static uint64_t rebuilding_sweep;
/*
 * The checks of the routes that this sweep had to leave out because they were
 * still queued, and the time until which the rebuild waits for them.
 */
static struct work_ticket late_routes;
static time_t late_routes_deadline;

/* The calls of zebra's rib_update hook since the previous turn. */
static uint64_t hook_calls;

/* These hold the state as of the previous turn. */
static struct pending_progress earlier;
static long last_pause_ms;
static unsigned int flood_turns;
static time_t flood_start;
static unsigned int idle_turns;

static bool must_wait(const struct pending_check *pending,
		      const struct zebra_route *route)
{
	if (route->undecided)
		return true;
	if (!route->queued || idle_turns >= MAX_IDLE_TURNS)
		return false;
	return pending->tries < MAX_TRIES || !route->hops.count ||
	       mirror_compare(&pending->key, &route->hops, NULL) != MIRROR_SAME;
}

static bool is_absent_from_mirror(const struct route_key *key)
{
	static struct hops none;

	return mirror_compare(key, &none, NULL) == MIRROR_SAME;
}

static void check(const struct pending_check *pending,
		  const struct zebra_route *route)
{
	struct route_key key = pending->key;

	key.id.vrf = route->vrf;
	if (!must_wait(pending, route)) {
		mirror_correct(&key, &route->hops);
		return;
	}
	pending_add(&pending->key, pending->tries + 1);
	if (rebuilding && pending->tries >= MAX_TRIES &&
	    is_absent_from_mirror(&key))
		late_routes = reconcile_ticket();
}

/*
 * Runs the checks that were added before the previous turn, so that the
 * provider has had time to come first.  Returns true if the slice ran out.
 */
static bool run_pending_checks(void)
{
	static struct zebra_route route;
	int64_t end = slice_clock_us() + SLICE_US;
	struct pending_check pending;

	while (pending_take(&pending, earlier.added)) {
		zebra_fib_read(&pending.key, &route);
		check(&pending, &route);
		if (slice_clock_us() >= end)
			return true;
	}
	return false;
}

static void check_swept(void *arg, const struct route_key *key,
			const struct zebra_route *route)
{
	check(&(struct pending_check){ *key, MAX_TRIES }, route);
}

static void sweep_routinely(compat_event *timer)
{
	pending_request_sweep();
}

/*
 * Checks must be accepted again before the tables are listed.  Otherwise the
 * provider could create a table in between, which neither would cover.  If
 * there is no memory, a later turn tries again.
 */
static void begin_sweep(void)
{
	pending_begin_sweep();
	if (walk_start(&sweep, &(struct table_selection){ .vrf = NULL }) < 0) {
		pending_request_sweep();
		return;
	}
	fingerprint_seen = zebra_fib_fingerprint();
	sweep_slices = 0;
	for (size_t i = 0; i < sweep.count; i++)
		for_each_family(family)
			if (!zebra_fib_has_table(&sweep.ids[i], family))
				mirror_drop(&sweep.ids[i], family);
}

static void end_sweep(void)
{
	debug_log(DEBUG_EVENTS, "swept %zu tables in %ld slices", sweep.count,
		  sweep_slices);
	walk_end(&sweep);
	sweeps_done = pending_progress().sweeps_begun;
	compat_timer_cancel(&routine_timer);
	compat_timer_set(main_loop, sweep_routinely, NULL,
			 ROUTINE_MIN_MS + sweep_slices * ROUTINE_MS_PER_SLICE,
			 &routine_timer);
}

/*
 * Readers move to the new tables when a rebuild ends, so it waits for the
 * routes that are still on their way.
 */
static void end_rebuild_if_complete(void)
{
	if (!rebuilding || sweeps_done < rebuilding_sweep)
		return;
	if (!late_routes_deadline)
		late_routes_deadline = monotime(NULL) + LATE_ROUTES_SECONDS;
	/* An overflow has dropped their checks, so wait for its sweep. */
	if (late_routes.checks && !pending_accepts_checks())
		late_routes = reconcile_ticket();
	if (!reconcile_has_done(late_routes) &&
	    monotime(NULL) < late_routes_deadline)
		return;
	rebuilding = false;
	mirror_end_rebuild();
	resetups_start_all();
}

/* Does one slice of work.  Returns true if there is more to do at once. */
static bool work(const struct pending_progress *now)
{
	bool more = run_pending_checks();

	if (!sweep.ids && now->sweeps_requested != now->sweeps_begun)
		begin_sweep();
	if (!sweep.ids)
		return more;
	sweep_slices++;
	if (walk_continue(&sweep, check_swept, NULL))
		return true;
	end_sweep();
	return more;
}

static void measure_load(void)
{
	uint64_t turn_ms = last_pause_ms + PENDING_DELAY_MS;

	if (!flood_turns)
		flood_start = monotime(NULL);
	if (hook_calls > turn_ms * FLOOD_CALLS_PER_MS ||
	    zebra_fib_backlog() > FLOOD_BACKLOG)
		flood_turns = FLOOD_TURNS;
	else if (flood_turns)
		flood_turns--;
	if (hook_calls || dplane_get_in_queue_len())
		idle_turns = 0;
	else if (idle_turns < MAX_IDLE_TURNS)
		idle_turns++;
	hook_calls = 0;
}

/*
 * Work waits during a flood, which would soon make it out of date, and because
 * zebra needs the time.
 */
static bool waits_for_flood_to_end(void)
{
	return flood_turns && !rebuilding &&
	       monotime(NULL) - flood_start < MAX_FLOOD_SECONDS;
}

static void take_turn(compat_event *timer)
{
	struct pending_progress now = pending_progress();
	bool more = false;

	measure_load();
	/*
	 * The provider may hold the lock for a re-setup, and the main thread
	 * should not wait for that.
	 */
	if (!waits_for_flood_to_end() && !mirror_is_busy()) {
		more = work(&now);
		end_rebuild_if_complete();
	}
	earlier = now;
	if (flood_turns)
		last_pause_ms = LONG_PAUSE_MS;
	else
		last_pause_ms = more ? SHORT_PAUSE_MS : PENDING_DELAY_MS;
	pending_end_turn(sweep.ids || flood_turns, last_pause_ms);
}

static int on_route_change(struct route_node *node, const char *reason)
{
	const rib_dest_t *dest = rib_dest_from_rnode(node);
	struct route_key key;

	if (!running)
		return 0;
	hook_calls++;
	if (!pending_accepts_checks() || !zebra_fib_key(node, &key))
		return 0;
	pending_add(&key, 0);
	/*
	 * A connected route means that a link has come or gone, which changes
	 * the next-hop groups of other routes.
	 */
	if (dest && dest->selected_fib &&
	    dest->selected_fib->type == ZEBRA_ROUTE_CONNECT)
		pending_request_sweep();
	return 0;
}

/*
 * zebra changes next-hop groups in place as soon as a link changes.  No hook
 * reports that, and the link's connected routes change only later, if it has
 * any.
 */
void reconcile_poll(void)
{
	uint32_t fingerprint = zebra_fib_fingerprint();

	if (fingerprint != fingerprint_seen)
		pending_request_sweep();
	fingerprint_seen = fingerprint;
}

static void poll_routinely(compat_event *timer)
{
	reconcile_poll();
	compat_timer_set(main_loop, poll_routinely, NULL, POLL_MS, &poll_timer);
}

/* zebra is freeing a table, as it does when a VRF is deleted. */
static int on_node_freed(struct route_node *node)
{
	pending_request_sweep();
	return 0;
}

/* zebra is about to free its RIB, which must not be read after this. */
static int on_shutdown(void)
{
	reconcile_stop();
	return 0;
}

void reconcile_install(void)
{
	hook_register(rib_update, on_route_change);
	hook_register(rib_shutdown, on_node_freed);
	hook_register(frr_early_fini, on_shutdown);
}

void reconcile_start(void)
{
	running = true;
	pending_open(take_turn);
	pending_request_sweep();
	poll_routinely(NULL);
}

void reconcile_stop(void)
{
	running = false;
	rebuilding = false;
	pending_close();
	walk_end(&sweep);
	sweeps_done = pending_progress().sweeps_begun;
	compat_timer_cancel(&routine_timer);
	compat_timer_cancel(&poll_timer);
}

void reconcile_rebuild(void)
{
	pending_request_sweep();
	rebuilding = running;
	rebuilding_sweep = pending_progress().sweeps_requested;
	late_routes = (struct work_ticket){ 0 };
	late_routes_deadline = 0;
}

bool reconcile_is_rebuilding(void)
{
	return rebuilding;
}

struct work_ticket reconcile_ticket(void)
{
	struct pending_progress now = pending_progress();

	return (struct work_ticket){ now.added, now.sweeps_requested };
}

bool reconcile_has_done(struct work_ticket ticket)
{
	return pending_progress().taken >= ticket.checks &&
	       sweeps_done >= ticket.sweeps;
}
