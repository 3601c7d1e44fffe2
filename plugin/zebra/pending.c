/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/zebra/pending.h"

#define QUEUE_SIZE 16384
#define STAMPS 16384
#define CACHE_LINE 64

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct mark queue[QUEUE_SIZE];
static struct marks_progress progress;
/* Routes share these by their hash; `events` is part of every stamp. */
static uint32_t stamps[STAMPS];
static uint32_t events;

/* Both threads read this for every route, so nothing else is in its line. */
static struct {
	_Alignas(CACHE_LINE) atomic_bool is_set;
} overflow;

/* NULL while closed. */
static compat_event_loop *main_loop;
static void (*worker)(compat_event *timer);
static compat_event *timer;
/* The timer is set, or its call has yet to reach marks_rest(). */
static bool awake;

static void wake(long milliseconds)
{
	if (awake || !main_loop)
		return;
	awake = true;
	compat_timer_set(main_loop, worker, NULL, milliseconds, &timer);
}

static uint32_t *stamp_of(const struct route_key *key)
{
	const struct prefix *prefix = &key->prefix;
	uint32_t hash = jhash(&prefix->u, PSIZE(prefix->prefixlen),
			      key->id.table + prefix->prefixlen);

	return &stamps[hash % STAMPS];
}

/* zebra's hook fires several times in a row for one change. */
static bool is_newest(const struct route_key *key)
{
	const struct mark *newest = &queue[(progress.added - 1) % QUEUE_SIZE];

	return progress.added != progress.taken && !newest->tries &&
	       !mirror_id_compare(&newest->key.id, &key->id) &&
	       prefix_same(&newest->key.prefix, &key->prefix);
}

bool marks_are_wanted(void)
{
	return !atomic_load_explicit(&overflow.is_set, memory_order_relaxed);
}

static void set_overflow(bool is_set)
{
	atomic_store_explicit(&overflow.is_set, is_set, memory_order_relaxed);
	events++;
}

static void push(const struct route_key *key, unsigned int tries)
{
	if (!main_loop || !marks_are_wanted())
		return;
	++*stamp_of(key);
	if (progress.added - progress.taken == QUEUE_SIZE) {
		progress.taken = progress.added;
		progress.sweeps_wanted = progress.sweeps_begun + 1;
		set_overflow(true);
	} else if (!is_newest(key)) {
		queue[progress.added++ % QUEUE_SIZE] =
			(struct mark){ *key, tries };
	}
	wake(MARKS_DELAY_MS);
}

void marks_open(compat_event_loop *loop, void (*work)(compat_event *timer))
{
	pthread_mutex_lock(&lock);
	main_loop = loop;
	worker = work;
	pthread_mutex_unlock(&lock);
}

void marks_close(void)
{
	pthread_mutex_lock(&lock);
	main_loop = NULL;
	progress.taken = progress.added;
	progress.sweeps_begun = progress.sweeps_wanted;
	set_overflow(false);
	awake = false;
	compat_timer_cancel(&timer);
	pthread_mutex_unlock(&lock);
}

void marks_add(const struct route_key *key)
{
	pthread_mutex_lock(&lock);
	push(key, 0);
	pthread_mutex_unlock(&lock);
}

void marks_retry(const struct mark *mark)
{
	pthread_mutex_lock(&lock);
	push(&mark->key, mark->tries + 1);
	pthread_mutex_unlock(&lock);
}

void marks_want_sweep(void)
{
	pthread_mutex_lock(&lock);
	if (main_loop) {
		events++;
		progress.sweeps_wanted = progress.sweeps_begun + 1;
		wake(MARKS_DELAY_MS);
	}
	pthread_mutex_unlock(&lock);
}

bool marks_take(struct mark *mark, uint64_t limit)
{
	bool found;

	pthread_mutex_lock(&lock);
	found = progress.taken < limit;
	if (found)
		*mark = queue[progress.taken++ % QUEUE_SIZE];
	pthread_mutex_unlock(&lock);
	return found;
}

void marks_begin_sweep(void)
{
	pthread_mutex_lock(&lock);
	progress.sweeps_begun = progress.sweeps_wanted;
	if (!marks_are_wanted())
		set_overflow(false);
	pthread_mutex_unlock(&lock);
}

void marks_rest(bool unfinished, long milliseconds)
{
	pthread_mutex_lock(&lock);
	awake = false;
	if (unfinished || progress.taken != progress.added ||
	    progress.sweeps_begun != progress.sweeps_wanted)
		wake(milliseconds);
	pthread_mutex_unlock(&lock);
}

struct marks_progress marks_progress(void)
{
	struct marks_progress copy;

	pthread_mutex_lock(&lock);
	copy = progress;
	pthread_mutex_unlock(&lock);
	return copy;
}

uint32_t marks_stamp(const struct route_key *key)
{
	uint32_t stamp;

	pthread_mutex_lock(&lock);
	/* Without marks, anything may be happening to any route. */
	if (!marks_are_wanted())
		events++;
	stamp = *stamp_of(key) + events;
	pthread_mutex_unlock(&lock);
	return stamp;
}
