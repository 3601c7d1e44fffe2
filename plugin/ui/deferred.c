/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs the steps of deferred commands from timers on the main thread.
 *
 * When a command returns CMD_SUSPEND, libfrr holds back the bytes that end its
 * answer, and this file sends them later.  But libfrr frees a vty without
 * notice when the client leaves.  So the command's timer is kept in the vty's
 * idle timer, which a vtysh session does not use and vty_close() cancels.
 * Whenever that timer fires, the vty therefore still exists.  A command whose
 * timer has stopped firing is released when another one starts.
 */
#include "plugin/ui/deferred.h"
#include "plugin/common/main_loop.h"

#define ABANDONED_SECONDS 10
#define SEND_AGAIN_MS 50

struct deferred_command {
	struct deferred_command *next;
	/* The vty may have been freed, so this is only ever compared. */
	const struct vty *vty;
	const struct deferred_type *type;
	void *state;
	time_t last_step;
};

static struct deferred_command *commands;

static void release(struct deferred_command **link)
{
	struct deferred_command *command = *link;

	*link = command->next;
	if (command->type->release)
		command->type->release(command->state);
	free(command);
}

/*
 * What the client does not take now is sent later.  After an error, libfrr
 * closes the vty.
 */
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
	/* vtysh's protocol ends an answer with three NULs and the status. */
	uint8_t end[] = { 0, 0, 0, REFUSED };
	struct deferred_command **link = &commands;
	long pause_ms;

	while (*link && (*link)->vty != vty)
		link = &(*link)->next;
	pause_ms = *link ? (*link)->type->step((*link)->state) : DEFERRED_DONE;
	if (pause_ms != DEFERRED_DONE) {
		(*link)->last_step = monotime(NULL);
		compat_timer_set(main_loop, take_step, vty, pause_ms,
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

/*
 * Releases the commands whose clients have left.  That includes any with this
 * vty's address, which a new vty may have taken over from a freed one.
 */
static void release_abandoned(const struct vty *vty)
{
	for (struct deferred_command **link = &commands; *link;) {
		if ((*link)->vty == vty ||
		    monotime(NULL) - (*link)->last_step > ABANDONED_SECONDS)
			release(link);
		else
			link = &(*link)->next;
	}
}

bool deferred_is_possible(const struct vty *vty)
{
	return vty->type == VTY_SHELL_SERV;
}

int deferred_start(struct vty *vty, const struct deferred_type *type,
		   void *state)
{
	struct deferred_command *command = malloc(sizeof(*command));

	if (!command) {
		if (type->release)
			type->release(state);
		vty_out(vty, "%% hashfib: %s\n", strerror(ENOMEM));
		return REFUSED;
	}
	release_abandoned(vty);
	*command = (struct deferred_command){ commands, vty, type, state,
					      monotime(NULL) };
	commands = command;
	compat_timer_cancel(&vty->t_timeout);
	compat_timer_set(main_loop, take_step, vty, 0, &vty->t_timeout);
	return CMD_SUSPEND;
}

void deferred_release_all(void)
{
	while (commands)
		release(&commands);
}
