/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * CMD_SUSPEND makes libfrr hold back the bytes that end an answer, and we send
 * them later.  But it frees a vty without notice when the client leaves.  So a
 * job's timer is kept in the vty's idle timer, which a vtysh session does not
 * use and vty_close() cancels: whenever it fires, the vty is there.  A job
 * whose timer has stopped firing is released when another starts.
 */
#include "plugin/ui/deferred.h"

#define ABANDONED_SECONDS 10
#define SEND_AGAIN_MS 50

struct job {
	struct job *next;
	/* For comparing only. */
	const struct vty *vty;
	const struct job_type *type;
	void *state;
	time_t last_step;
};

static compat_event_loop *main_loop;
static struct job *jobs;

static void release(struct job **link)
{
	struct job *job = *link;

	*link = job->next;
	if (job->type->release)
		job->type->release(job->state);
	free(job);
}

/* What the client does not take now waits; on an error libfrr will close. */
static void send_answer(compat_event *timer)
{
	struct vty *vty = compat_event_arg(timer);

	if (buffer_flush_available(vty->obuf, vty->wfd) == BUFFER_PENDING)
		compat_timer_set(main_loop, send_answer, vty, SEND_AGAIN_MS,
				 &vty->t_timeout);
}

static void take_step(compat_event *timer)
{
	struct vty *vty = compat_event_arg(timer);
	uint8_t end[] = { 0, 0, 0, REFUSED };
	struct job **link = &jobs;
	long rest;

	while (*link && (*link)->vty != vty)
		link = &(*link)->next;
	rest = *link ? (*link)->type->step((*link)->state) : JOB_DONE;
	if (rest != JOB_DONE) {
		(*link)->last_step = monotime(NULL);
		compat_timer_set(main_loop, take_step, vty, rest,
				 &vty->t_timeout);
		return;
	}
	if (*link) {
		end[sizeof(end) - 1] =
			(*link)->type->answer((*link)->state, vty);
		release(link);
	} else {
		vty_out(vty, "%% hashfib: zebra was too busy; try again\n");
	}
	buffer_put(vty->obuf, end, sizeof(end));
	send_answer(timer);
}

/* A new vty may have the address of one that has gone. */
static void release_abandoned(const struct vty *vty)
{
	for (struct job **link = &jobs; *link;) {
		if ((*link)->vty == vty ||
		    monotime(NULL) - (*link)->last_step > ABANDONED_SECONDS)
			release(link);
		else
			link = &(*link)->next;
	}
}

void job_install(compat_event_loop *loop)
{
	main_loop = loop;
}

bool job_is_possible(const struct vty *vty)
{
	return vty->type == VTY_SHELL_SERV;
}

int job_start(struct vty *vty, const struct job_type *type, void *state)
{
	struct job *job = malloc(sizeof(*job));

	if (!job) {
		if (type->release)
			type->release(state);
		vty_out(vty, "%% hashfib: %s\n", strerror(ENOMEM));
		return REFUSED;
	}
	release_abandoned(vty);
	*job = (struct job){ jobs, vty, type, state, monotime(NULL) };
	jobs = job;
	compat_timer_cancel(&vty->t_timeout);
	compat_timer_set(main_loop, take_step, vty, 0, &vty->t_timeout);
	return CMD_SUSPEND;
}

void job_release_all(void)
{
	while (jobs)
		release(&jobs);
}
