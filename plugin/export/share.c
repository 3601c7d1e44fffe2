/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/export/share.h"
#include "plugin/common/debug.h"
#include "plugin/export/fill_wait.h"
#include "plugin/export/links.h"
#include "plugin/zebra/reconcile.h"
#include "plugin/export/share_directory.h"
#include "plugin/ui/status.h"
#include "plugin/mirror/table.h"
#include "plugin/mirror/selection.h"

#define TURN_MS 1000
/* While readers wait for a table to be filled. */
#define EAGER_TURN_MS 100
/* So that a flood of datagrams cannot keep zebra busy. */
#define RECEIVE_REST_MS 5
/* The rest wait for the next turn. */
#define NEWS_PER_TURN 8

#define UNPUBLISHED_FORMAT                                                     \
	"hashfib: no table is published: %s; routing is not affected, and `hashfib resetup` tries again"

static compat_event_loop *main_loop;
static compat_event *turn_timer, *receive_event;
static char fault[PUBLISH_TEXT_SIZE];
/* Until this zebra's tables have been filled for the first time. */
static bool starting;
static bool stopped;
/* One that has been replaced, until the rebuild has emptied its tables. */
static struct publisher *displaced;

/* Logged after the lock is let go: a log may be slow. */
struct turn {
	bool rebuilding;
	size_t news_count;
	struct news {
		struct mirror_id id;
		enum mirror_family family;
		char fault[PUBLISH_TEXT_SIZE];
	} news[NEWS_PER_TURN];
};

static void receive_locked(void *more)
{
	*(bool *)more = publisher_receive(publisher);
}

static void receive(compat_event *event)
{
	bool more;

	mirror_with_lock(receive_locked, &more);
	if (more)
		compat_timer_set(main_loop, receive, NULL, RECEIVE_REST_MS,
				 &receive_event);
	else
		compat_await_input(main_loop, receive, NULL,
				   publisher_socket(publisher), &receive_event);
}

static bool is_active(struct vrf *vrf)
{
	return vrf->info && vrf_is_enabled(vrf);
}

/* The name of the VRF whose own table this is, or NULL. */
static const char *owner_of(const struct mirror_place *place)
{
	const struct published *shared = &place->table->shared;
	struct vrf *vrf = shared->held ? vrf_lookup_by_id(shared->owner) : NULL;
	struct mirror_id own;

	if (!vrf || !is_active(vrf))
		return NULL;
	own = view_main_table(vrf);
	return mirror_id_compare(&own, place->id) == 0 ? vrf->name : NULL;
}

static void gather_news(struct turn *turn, const struct mirror_place *place)
{
	struct published *shared = &place->table->shared;
	const char *cause = publication_fault(shared->publication);
	struct news *news = &turn->news[turn->news_count];

	if (shared->logged == (cause != NULL) ||
	    turn->news_count == NEWS_PER_TURN)
		return;
	shared->logged = cause != NULL;
	news->id = *place->id;
	news->family = place->family;
	strlcpy(news->fault, cause ? cause : "", sizeof(news->fault));
	turn->news_count++;
}

static void tend_table(void *arg, const struct mirror_place *place)
{
	const char *vrf = owner_of(place);
	struct publication_id name =
		publish_name(place->id, place->family, vrf);
	struct table *table = place->table;
	struct published *shared = &table->shared;
	struct turn *turn = arg;

	shared->held = vrf != NULL;
	if (shared->publication)
		publication_rename(shared->publication, &name);
	else if (table->error)
		publish_failure(table, &name);
	else if (vrf)
		publish_table(table, place->family, &name);
	if (!shared->publication)
		return;
	if (!turn->rebuilding)
		shared->filled =
			!starting ||
			fill_judge(shared, &name,
				   table->fib ? hashfib_count(table->fib) : 0);
	publish_state(table);
	gather_news(turn, place);
}

static void finish_turn(void *arg)
{
	const struct turn *turn = arg;

	if (starting && !turn->rebuilding && fill_end_round()) {
		starting = false;
		fill_end();
		fill_hand_on();
	}
	publish_set_filled(!starting && !turn->rebuilding);
}

static void log_news(const struct news *news)
{
	const char *family = news->family == MIRROR_IPV4 ? "IPv4" : "IPv6";

	if (*news->fault)
		zlog_err(
			"hashfib: %s table %u of VRF %s is not published: %s; routing is not affected",
			family, news->id.table,
			view_vrf_name(news->id.vrf).text, news->fault);
	else
		zlog_notice("hashfib: %s table %u of VRF %s is published again",
			    family, news->id.table,
			    view_vrf_name(news->id.vrf).text);
}

static void add_vrf_mirrors(void)
{
	struct vrf *vrf;

	RB_FOREACH(vrf, vrf_id_head, &vrfs_by_id) {
		if (is_active(vrf)) {
			struct mirror_id own = view_main_table(vrf);

			mirror_hold(&own);
		}
	}
}

void share_catch_up(void)
{
	struct turn turn = { .rebuilding = reconcile_is_rebuilding() };
	bool was_starting = starting;

	if (!publisher || stopped || !settings_active())
		return;
	links_publish();
	add_vrf_mirrors();
	if (starting)
		fill_begin_round();
	mirror_each_table(tend_table, &turn);
	mirror_with_lock(finish_turn, &turn);
	for (size_t i = 0; i < turn.news_count; i++)
		log_news(&turn.news[i]);
	if (was_starting && !starting)
		zlog_notice("hashfib: the published tables are filled");
}

static void tick_locked(void *unused)
{
	publisher_tick(publisher);
	fill_note_daemons();
}

/* The files' removal harms only readers, so nothing else would tell. */
static void watch_directory(void)
{
	if (!publisher || stopped || share_fault() ||
	    publisher_is_in_place(publisher))
		return;
	snprintf(fault, sizeof(fault),
		 "%s: zebra's files there have been removed or hidden",
		 publisher_directory(publisher));
	zlog_err(UNPUBLISHED_FORMAT, fault);
}

static void free_displaced(void)
{
	publisher_free(displaced);
	displaced = NULL;
}

static void take_turn(compat_event *timer)
{
	static time_t last_tick;
	bool eager;

	if (last_tick != monotime(NULL)) {
		last_tick = monotime(NULL);
		mirror_with_lock(tick_locked, NULL);
		watch_directory();
	}
	free_displaced();
	share_catch_up();
	eager = settings_active() && (starting || reconcile_is_rebuilding());
	compat_timer_set(main_loop, take_turn, NULL,
			 eager ? EAGER_TURN_MS : TURN_MS, &turn_timer);
}

static void adopt_locked(void *opened)
{
	displaced = publisher;
	publisher = opened;
	publish_set_filled(false);
	fill_hand_on();
}

static bool open_directory(void)
{
	struct publisher_opts opts;
	struct publisher *opened;
	int error;

	if (!share_home_choose(&opts, fault, sizeof(fault)))
		return false;
	fill_begin(&opts);
	error = publisher_open(&opened, &opts, fault, sizeof(fault));
	if (error) {
		share_home_advise(error, fault, sizeof(fault));
		return false;
	}
	fault[0] = '\0';
	starting = true;
	free_displaced();
	links_forget();
	mirror_with_lock(adopt_locked, opened);
	compat_timer_set(main_loop, receive, NULL, 0, &receive_event);
	compat_timer_set(main_loop, take_turn, NULL, 0, &turn_timer);
	status_listen(main_loop, share_home_path(), opts.group);
	zlog_info("hashfib: publishing the tables in %s for group %s",
		  share_home_path(), settings.group);
	return true;
}

static void stop_locked(void *unused)
{
	publisher_tick(publisher);
	publisher_stop(publisher);
}

static void leave_directory(void)
{
	compat_timer_cancel(&turn_timer);
	compat_timer_cancel(&receive_event);
	status_close();
	if (publisher)
		mirror_with_lock(stop_locked, NULL);
}

/* zebra is about to withdraw its routes, which readers are not to see. */
static int on_shutdown(void)
{
	stopped = true;
	leave_directory();
	return 0;
}

static void remind_locked(void *unused, const struct mirror_place *place)
{
	struct published *shared = &place->table->shared;

	if (shared->publication && publication_fault(shared->publication))
		shared->logged = false;
}

static void remind(compat_event *timer)
{
	if (share_fault())
		zlog_err(UNPUBLISHED_FORMAT, fault);
	mirror_each_table(remind_locked, NULL);
	compat_timer_set(main_loop, remind, NULL, REMINDER_MS, NULL);
}

void share_install(compat_event_loop *loop)
{
	main_loop = loop;
}

void share_start(void)
{
	if (!settings.share)
		return;
	hook_register(frr_early_fini, on_shutdown);
	if (!open_directory())
		log_at_start(UNPUBLISHED_FORMAT, fault);
	compat_timer_set(main_loop, remind, NULL, FIRST_REMINDER_MS, NULL);
}

void share_release(void)
{
	publisher_free(publisher);
	publisher = NULL;
	free_displaced();
	fill_end();
}

const char *share_fault(void)
{
	return *fault ? fault : NULL;
}

bool share_retry(void)
{
	watch_directory();
	if (!share_fault() || stopped)
		return false;
	leave_directory();
	if (open_directory())
		return true;
	zlog_err(UNPUBLISHED_FORMAT, fault);
	return false;
}

static void suspend_locked(void *unused)
{
	publish_set_filled(false);
}

void share_suspend(void)
{
	if (!publisher || stopped)
		return;
	mirror_with_lock(suspend_locked, NULL);
	compat_timer_cancel(&turn_timer);
	compat_timer_set(main_loop, take_turn, NULL, 0, &turn_timer);
}

static void forget_locked(void *unused)
{
	publisher_forget_readers(publisher);
}

void share_forget_readers(void)
{
	if (publisher)
		mirror_with_lock(forget_locked, NULL);
}

static void copy_locked(void *arg, const struct mirror_place *place)
{
	const struct published *shared = &place->table->shared;
	struct share_snapshot *copy = arg;
	const struct share_reader *reader;
	const char *cause;
	size_t cursor = 0;

	if (!shared->publication)
		return;
	/* In another namespace, readers find a table only by its VRF's name. */
	if (place->id->namespace != NS_DEFAULT && !shared->held)
		return;
	cause = publication_fault(shared->publication);
	copy->shared = true;
	copy->filled = shared->filled;
	copy->bytes = publication_bytes(shared->publication);
	strlcpy(copy->fault, cause ? cause : "", sizeof(copy->fault));
	while (copy->reader_count < array_size(copy->readers) &&
	       (reader = publication_next_reader(shared->publication, &cursor)))
		copy->readers[copy->reader_count++] = *reader;
}

const struct share_snapshot *share_snapshot(const struct mirror_id *id,
					    enum mirror_family family)
{
	static struct share_snapshot copy;

	memset(&copy, 0, offsetof(struct share_snapshot, readers));
	if (share_fault()) {
		copy.shared = true;
		strlcpy(copy.fault, fault, sizeof(copy.fault));
	} else if (publisher) {
		mirror_with_table(id, family, copy_locked, &copy);
	}
	return &copy;
}
