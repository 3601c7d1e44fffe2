/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The provider is quick, but misses whatever reaches it as no route operation.
 * So a prefix is marked when zebra changes its FIB entry, and again when the
 * provider has written it.  Here each marked prefix is compared with the FIB,
 * once the dataplane has answered for it, and corrected.  As a check follows
 * the last change on either side, the two end up equal in any order of events.
 *
 * A sweep checks every prefix, after events that do not say which they touch.
 */
#include "plugin/zebra/reconcile.h"
#include "plugin/common/debug.h"
#include "plugin/zebra/pending.h"
#include "plugin/zebra/walk.h"
#include "plugin/zebra/zebra_fib.h"

/*
 * The rest between two slices, and the one while routes pour in.  zebra does
 * all else that is due between two slices, and FRR 8.4 spins through the last
 * millisecond before a timer, so a short rest would only cost time.
 */
#define SHORT_REST_MS 0
#define LONG_REST_MS 400
/*
 * A flood is 10,000 routes a second, for each of which zebra calls its hook
 * twice, or as many waiting in its queues; and it lasts a second longer.
 */
#define FLOOD_CALLS_PER_MS 20
#define FLOOD_BACKLOG 10000
#define FLOOD_TURNS 2
/* Time for a full table to load.  A longer flood is not waited out. */
#define FLOOD_PATIENCE_SECONDS 60

/*
 * zebra can leave a route flagged as queued for good.  The flag is not waited
 * for after this many tries if the mirror agrees anyway, or after this many
 * turns with an idle dataplane.
 */
#define PATIENT_TRIES 50
#define SILENT_TURNS 100

/* A sweep for changes that zebra tells nobody of, at under 1% of the time. */
#define ROUTINE_MIN_MS 30000
#define ROUTINE_MS_PER_SLICE 300

#define POLL_MS 1000
#define STRAGGLER_SECONDS 30

static compat_event_loop *main_loop;
static compat_event *routine_timer;
static compat_event *poll_timer;
static uint32_t fingerprint_seen;
static bool running;

static struct walk sweep;
static uint64_t sweeps_done;
static long sweep_slices;

static bool rebuilding;
static uint64_t rebuilding_sweep;
/* The checks of the routes that its sweep had to leave out, and until when. */
static struct ticket stragglers;
static time_t stragglers_until;

/* Since the turn before. */
static uint64_t hook_calls;

/* As of the turn before. */
static struct marks_progress earlier;
static long last_rest_ms;
static unsigned int flood_turns;
static time_t flood_start;
static unsigned int silent_turns;

static bool must_wait(const struct mark *mark, const struct zebra_route *route)
{
	if (route->undecided)
		return true;
	if (!route->queued || silent_turns >= SILENT_TURNS)
		return false;
	return mark->tries < PATIENT_TRIES || !route->hops.count ||
	       mirror_compare(&mark->key, &route->hops, NULL) != MIRROR_SAME;
}

static bool is_lacking(const struct route_key *key)
{
	static struct hops none;

	return mirror_compare(key, &none, NULL) == MIRROR_SAME;
}

static void check(const struct mark *mark, const struct zebra_route *route)
{
	struct route_key key = mark->key;

	key.id.vrf = route->vrf;
	if (!must_wait(mark, route)) {
		mirror_correct(&key, &route->hops);
		return;
	}
	marks_retry(mark);
	if (rebuilding && mark->tries >= PATIENT_TRIES && is_lacking(&key))
		stragglers = reconcile_ticket();
}

/* Marks wait a turn, so that the provider comes first.  True if out of time. */
static bool check_marks(void)
{
	static struct zebra_route route;
	int64_t end = slice_clock_us() + SLICE_US;
	struct mark mark;

	while (marks_take(&mark, earlier.added)) {
		zebra_fib_read(&mark.key, &route);
		check(&mark, &route);
		if (slice_clock_us() >= end)
			return true;
	}
	return false;
}

static void check_swept(void *arg, const struct route_key *key,
			const struct zebra_route *route)
{
	check(&(struct mark){ *key, PATIENT_TRIES }, route);
}

static void sweep_routinely(compat_event *timer)
{
	marks_want_sweep();
}

/*
 * Marks are wanted again before the tables are listed, or the provider could
 * make one in between, unseen.  Without memory a later turn tries again.
 */
static void begin_sweep(void)
{
	marks_begin_sweep();
	if (walk_start(&sweep, &(struct view){ .vrf = NULL }) < 0) {
		marks_want_sweep();
		return;
	}
	fingerprint_seen = zebra_fib_fingerprint();
	sweep_slices = 0;
	for (size_t i = 0; i < sweep.count; i++)
		for (int family = 0; family < MIRROR_FAMILIES; family++)
			if (!zebra_fib_has_table(&sweep.ids[i], family))
				mirror_drop(&sweep.ids[i], family);
}

static void end_sweep(void)
{
	debug_log(DEBUG_EVENTS, "swept %zu tables in %ld slices", sweep.count,
		  sweep_slices);
	walk_end(&sweep);
	sweeps_done = marks_progress().sweeps_begun;
	compat_timer_cancel(&routine_timer);
	compat_timer_set(main_loop, sweep_routinely, NULL,
			 ROUTINE_MIN_MS + sweep_slices * ROUTINE_MS_PER_SLICE,
			 &routine_timer);
}

/* Readers then move to the new tables, so no route may still be on its way. */
static void end_rebuild_if_whole(void)
{
	if (!rebuilding || sweeps_done < rebuilding_sweep)
		return;
	if (!stragglers_until)
		stragglers_until = monotime(NULL) + STRAGGLER_SECONDS;
	/* Their marks have been dropped, for a sweep. */
	if (stragglers.marks && !marks_are_wanted())
		stragglers = reconcile_ticket();
	if (!reconcile_has_done(stragglers) &&
	    monotime(NULL) < stragglers_until)
		return;
	rebuilding = false;
	mirror_end_rebuild();
}

/* True if there is more to do at once. */
static bool work(const struct marks_progress *now)
{
	bool more = check_marks();

	if (!sweep.ids && now->sweeps_wanted != now->sweeps_begun)
		begin_sweep();
	if (!sweep.ids)
		return more;
	sweep_slices++;
	if (walk_on(&sweep, check_swept, NULL))
		return true;
	end_sweep();
	return more;
}

static void gauge_traffic(void)
{
	uint64_t turn_ms = last_rest_ms + MARKS_DELAY_MS;

	if (!flood_turns)
		flood_start = monotime(NULL);
	if (hook_calls > turn_ms * FLOOD_CALLS_PER_MS ||
	    zebra_fib_backlog() > FLOOD_BACKLOG)
		flood_turns = FLOOD_TURNS;
	else if (flood_turns)
		flood_turns--;
	if (hook_calls || dplane_get_in_queue_len())
		silent_turns = 0;
	else if (silent_turns < SILENT_TURNS)
		silent_turns++;
	hook_calls = 0;
}

/* A flood would outdate the work, and zebra needs the time. */
static bool waits_for_ebb(void)
{
	return flood_turns && !rebuilding &&
	       monotime(NULL) - flood_start < FLOOD_PATIENCE_SECONDS;
}

static void take_turn(compat_event *timer)
{
	struct marks_progress now = marks_progress();
	bool more = false;

	gauge_traffic();
	/* The provider may be in a re-setup, which zebra need not wait for. */
	if (!waits_for_ebb() && !mirror_is_busy()) {
		more = work(&now);
		end_rebuild_if_whole();
	}
	earlier = now;
	if (flood_turns)
		last_rest_ms = LONG_REST_MS;
	else
		last_rest_ms = more ? SHORT_REST_MS : MARKS_DELAY_MS;
	marks_rest(sweep.ids || flood_turns, last_rest_ms);
}

static int on_route_change(struct route_node *node, const char *reason)
{
	const rib_dest_t *dest = rib_dest_from_rnode(node);
	struct route_key key;

	if (!running)
		return 0;
	hook_calls++;
	if (!marks_are_wanted() || !zebra_fib_key(node, &key))
		return 0;
	marks_add(&key);
	/* A link has come or gone, and groups change under their routes. */
	if (dest && dest->selected_fib &&
	    dest->selected_fib->type == ZEBRA_ROUTE_CONNECT)
		marks_want_sweep();
	return 0;
}

/*
 * zebra changes groups in place as soon as a link does.  No hook says so, and
 * the link's connected routes follow later, if it has any.
 */
void reconcile_poll(void)
{
	uint32_t fingerprint = zebra_fib_fingerprint();

	if (fingerprint != fingerprint_seen)
		marks_want_sweep();
	fingerprint_seen = fingerprint;
}

static void poll_routinely(compat_event *timer)
{
	reconcile_poll();
	compat_timer_set(main_loop, poll_routinely, NULL, POLL_MS, &poll_timer);
}

/* A table is being freed, as when its VRF goes. */
static int on_node_freed(struct route_node *node)
{
	marks_want_sweep();
	return 0;
}

/* From here on zebra takes its RIB apart. */
static int on_shutdown(void)
{
	reconcile_stop();
	return 0;
}

void reconcile_install(compat_event_loop *loop)
{
	main_loop = loop;
	hook_register(rib_update, on_route_change);
	hook_register(rib_shutdown, on_node_freed);
	hook_register(frr_early_fini, on_shutdown);
}

void reconcile_start(void)
{
	running = true;
	marks_open(main_loop, take_turn);
	marks_want_sweep();
	poll_routinely(NULL);
}

void reconcile_stop(void)
{
	running = false;
	rebuilding = false;
	marks_close();
	walk_end(&sweep);
	sweeps_done = marks_progress().sweeps_begun;
	compat_timer_cancel(&routine_timer);
	compat_timer_cancel(&poll_timer);
}

void reconcile_rebuild(void)
{
	marks_want_sweep();
	rebuilding = running;
	rebuilding_sweep = marks_progress().sweeps_wanted;
	stragglers = (struct ticket){ 0 };
	stragglers_until = 0;
}

bool reconcile_is_rebuilding(void)
{
	return rebuilding;
}

struct ticket reconcile_ticket(void)
{
	struct marks_progress now = marks_progress();

	return (struct ticket){ now.added, now.sweeps_wanted };
}

bool reconcile_has_done(struct ticket ticket)
{
	return marks_progress().taken >= ticket.marks &&
	       sweeps_done >= ticket.sweeps;
}
