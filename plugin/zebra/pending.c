/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The queue of pending checks, which both threads use.  It has a lock of its
 * own, which is never held together with the mirrors' lock.
 */
#include "plugin/zebra/pending.h"
#include "plugin/common/main_loop.h"

#define QUEUE_SIZE 16384
#define VERSION_COUNTERS 16384
#define CACHE_LINE 64

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct pending_check queue[QUEUE_SIZE];
static struct pending_progress progress;
/*
 * A route's version is the sum of the counter that its hash selects, which
 * other routes share, and `global_version`.
 */
static uint32_t versions[VERSION_COUNTERS];
static uint32_t global_version;

/*
 * This is set while the queue has overflowed.  Both threads read it for every
 * route, so it has a cache line to itself.
 */
static struct {
	_Alignas(CACHE_LINE) atomic_bool is_set;
} overflow;

/* This is NULL while the queue is closed. */
static void (*worker)(compat_event *timer);
static compat_event *timer;
/* The timer is set, or the worker has yet to call pending_end_turn(). */
static bool awake;

static void wake(long milliseconds)
{
	if (awake || !worker)
		return;
	awake = true;
	compat_timer_set(main_loop, worker, NULL, milliseconds, &timer);
}

static uint32_t *version_of(const struct route_key *key)
{
	const struct prefix *prefix = &key->prefix;
	uint32_t hash = jhash(&prefix->u, PSIZE(prefix->prefixlen),
			      key->id.table + prefix->prefixlen);

	return &versions[hash % VERSION_COUNTERS];
}

/*
 * Tells whether the newest check is a fresh one for this route.  zebra calls
 * its hook several times in a row for one change, and one check is enough.
 */
static bool is_newest(const struct route_key *key)
{
	const struct pending_check *newest =
		&queue[(progress.added - 1) % QUEUE_SIZE];

	return progress.added != progress.taken && !newest->tries &&
	       !mirror_id_compare(&newest->key.id, &key->id) &&
	       prefix_same(&newest->key.prefix, &key->prefix);
}

bool pending_accepts_checks(void)
{
	return !atomic_load_explicit(&overflow.is_set, memory_order_relaxed);
}

static void set_overflow(bool is_set)
{
	atomic_store_explicit(&overflow.is_set, is_set, memory_order_relaxed);
	global_version++;
}

static void push(const struct route_key *key, unsigned int tries)
{
	if (!worker || !pending_accepts_checks())
		return;
	++*version_of(key);
	if (progress.added - progress.taken == QUEUE_SIZE) {
		progress.taken = progress.added;
		progress.sweeps_requested = progress.sweeps_begun + 1;
		set_overflow(true);
	} else if (!is_newest(key)) {
		queue[progress.added++ % QUEUE_SIZE] =
			(struct pending_check){ *key, tries };
	}
	wake(PENDING_DELAY_MS);
}

void pending_open(void (*work)(compat_event *timer))
{
	pthread_mutex_lock(&lock);
	worker = work;
	pthread_mutex_unlock(&lock);
}

void pending_close(void)
{
	pthread_mutex_lock(&lock);
	worker = NULL;
	progress.taken = progress.added;
	progress.sweeps_begun = progress.sweeps_requested;
	set_overflow(false);
	awake = false;
	compat_timer_cancel(&timer);
	pthread_mutex_unlock(&lock);
}

void pending_add(const struct route_key *key, unsigned int tries)
{
	pthread_mutex_lock(&lock);
	push(key, tries);
	pthread_mutex_unlock(&lock);
}

void pending_request_sweep(void)
{
	pthread_mutex_lock(&lock);
	if (worker) {
		global_version++;
		progress.sweeps_requested = progress.sweeps_begun + 1;
		wake(PENDING_DELAY_MS);
	}
	pthread_mutex_unlock(&lock);
}

bool pending_take(struct pending_check *check, uint64_t limit)
{
	bool found;

	pthread_mutex_lock(&lock);
	found = progress.taken < limit;
	if (found)
		*check = queue[progress.taken++ % QUEUE_SIZE];
	pthread_mutex_unlock(&lock);
	return found;
}

void pending_begin_sweep(void)
{
	pthread_mutex_lock(&lock);
	progress.sweeps_begun = progress.sweeps_requested;
	if (!pending_accepts_checks())
		set_overflow(false);
	pthread_mutex_unlock(&lock);
}

void pending_end_turn(bool unfinished, long milliseconds)
{
	pthread_mutex_lock(&lock);
	awake = false;
	if (unfinished || progress.taken != progress.added ||
	    progress.sweeps_begun != progress.sweeps_requested)
		wake(milliseconds);
	pthread_mutex_unlock(&lock);
}

struct pending_progress pending_progress(void)
{
	struct pending_progress copy;

	pthread_mutex_lock(&lock);
	copy = progress;
	pthread_mutex_unlock(&lock);
	return copy;
}

uint32_t pending_route_version(const struct route_key *key)
{
	uint32_t version;

	pthread_mutex_lock(&lock);
	/* While checks are refused, any route may have changed. */
	if (!pending_accepts_checks())
		global_version++;
	version = *version_of(key) + global_version;
	pthread_mutex_unlock(&lock);
	return version;
}
