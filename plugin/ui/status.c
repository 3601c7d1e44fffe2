/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Serves the socket of `hashfib status` on the main thread, for the readers'
 * group, whose members may not use vtysh.  A client is sent the output of `show
 * hashfib vrf all json` and a NUL, and nothing is read from it.
 *
 * Clients have no privileges, so what they can cost zebra is bounded.  A few
 * are served together from one document, without blocking and for a limited
 * time.  Then follows a pause that is far longer than the work was.
 */
#include "plugin/ui/ui.h"
#include "plugin/common/main_loop.h"
#include "plugin/ui/show.h"

#include "fib/shm/names.h"

#include <sys/stat.h>
#include <sys/un.h>

#define SOCKET_MODE (S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP)
#define MAX_CLIENTS 16
#define BACKLOG 64
#define SEND_AGAIN_MS 10
#define MAX_SENDS 200
#define MIN_PAUSE_MS 10
#define PAUSE_PER_WORK 20
#define US_PER_MS 1000

static compat_event *next_event;
static int listener = -1;

static struct client {
	int fd;
	size_t sent;
} clients[MAX_CLIENTS];
static size_t client_count;
static struct json_object *document;
static const char *text;
static size_t text_size;
static unsigned int sends;
static long pause_ms;

static void accept_clients(compat_event *event);

static void await_clients(compat_event *timer)
{
	compat_await_input(main_loop, accept_clients, NULL, listener,
			   &next_event);
}

static void end_round(void)
{
	while (client_count)
		close(clients[--client_count].fd);
	json_object_put(document);
	document = NULL;
}

/* Returns false once the client has the whole text, or has left. */
static bool send_more(struct client *client)
{
	ssize_t sent =
		send(client->fd, text + client->sent, text_size - client->sent,
		     MSG_DONTWAIT | MSG_NOSIGNAL);

	if (sent < 0)
		return ERRNO_IO_RETRY(errno);
	client->sent += sent;
	return client->sent < text_size;
}

static void serve(compat_event *timer)
{
	for (size_t i = client_count; text && i-- > 0;) {
		if (send_more(&clients[i]))
			continue;
		close(clients[i].fd);
		clients[i] = clients[--client_count];
	}
	if (text && client_count && ++sends < MAX_SENDS) {
		compat_timer_set(main_loop, serve, NULL, SEND_AGAIN_MS,
				 &next_event);
		return;
	}
	end_round();
	compat_timer_set(main_loop, await_clients, NULL, pause_ms, &next_event);
}

static void accept_clients(compat_event *event)
{
	struct timeval began;
	int fd;

	monotime(&began);
	while (client_count < MAX_CLIENTS &&
	       (fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC)) >= 0)
		clients[client_count++] = (struct client){ fd, 0 };
	document = client_count ? show_json_all() : NULL;
	text = document ? json_object_to_json_string_ext(document,
							 JSON_C_TO_STRING_PLAIN)
			: NULL;
	text_size = text ? strlen(text) + 1 : 0;
	sends = 0;
	pause_ms = MIN_PAUSE_MS +
		   PAUSE_PER_WORK * monotime_since(&began, NULL) / US_PER_MS;
	serve(NULL);
}

/*
 * Returns 0 or a negative errno value.  No old socket is in the way, because
 * publisher_open() has just cleared the directory.
 */
static int open_listener(const char *directory, gid_t group)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	char *path = address.sun_path;

	if (snprintf(path, sizeof(address.sun_path), "%s/" SHARE_STATUS_SOCKET,
		     directory) >= (int)sizeof(address.sun_path))
		return -ENAMETOOLONG;
	listener =
		socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (listener < 0 ||
	    bind(listener, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    chown(path, (uid_t)-1, group) < 0 || chmod(path, SOCKET_MODE) < 0 ||
	    listen(listener, BACKLOG) < 0)
		return -errno;
	return 0;
}

void status_listen(const char *directory, gid_t group)
{
	int error = open_listener(directory, group);

	if (!error) {
		await_clients(NULL);
		return;
	}
	zlog_warn(
		"hashfib: %s/" SHARE_STATUS_SOCKET
		": %s; `hashfib status` works only for those who may use vtysh",
		directory, strerror(-error));
	status_close();
}

void status_close(void)
{
	compat_timer_cancel(&next_event);
	end_round();
	if (listener >= 0)
		close(listener);
	listener = -1;
}
