/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "linux": the kernel's own memory for the router's table.  "ip
 * -batch" installs the routes in a network namespace of its own, with next-hop
 * objects as zebra does.  The kernel keeps no full account of a FIB, so the
 * figure is the rise of its unreclaimable memory: it needs an otherwise idle
 * machine.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"

enum {
	LINE_SIZE = 1024,
	KIB = 1024,
	/* ip 6.1 leaks a page for each command, so it is run many times. */
	BATCH_ROUTES = 10000,
	/*
	 * This is time for the kernel to free the nodes that its trie has
	 * replaced.
	 */
	SETTLE_US = 300000,
};

/*
 * The shell script that runs ip.  A batch of commands begins and ends with an
 * empty line, and the script answers with an empty line if it succeeded.
 */
#define SERVER "while read -r _ && sed '/^$/Q' | ip -batch -; do echo; done"

/*
 * Both families share one namespace, which lasts until this program ends.  The
 * kernel frees a namespace in the background, which would lower the next
 * figure.
 */
static struct {
	FILE *commands;
	FILE *replies;
} ip;

static void ip_start(void)
{
	char *args[] = { "unshare", "--net", "--map-root-user", "sh", "-c",
			 SERVER,    NULL };
	posix_spawn_file_actions_t actions;
	int commands[2], replies[2];
	pid_t child;
	int error;

	/* Root needs no user namespace, and may not be allowed one. */
	if (geteuid() == 0)
		args[2] = "--";
	if (pipe2(commands, O_CLOEXEC) != 0 || pipe2(replies, O_CLOEXEC) != 0)
		die("cannot make a pipe: %s", strerror(errno));
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, commands[0], STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, replies[1], STDOUT_FILENO);
	error = posix_spawnp(&child, args[0], &actions, NULL, args, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (error)
		die("cannot run %s: %s", args[0], strerror(error));
	close(commands[0]);
	close(replies[1]);
	ip.commands = fdopen(commands[1], "w");
	ip.replies = fdopen(replies[0], "r");
	if (!ip.commands || !ip.replies)
		die("cannot use a pipe: %s", strerror(errno));
}

static void batch_begin(void)
{
	fputc('\n', ip.commands);
}

/* Returns false if a command has failed, now or earlier. */
static bool batch_end(void)
{
	fputc('\n', ip.commands);
	return fflush(ip.commands) == 0 && fgetc(ip.replies) != EOF;
}

static bool add_links(void)
{
	batch_begin();
	fputs("link set lo up\n"
	      "link add near type veth peer name far\n"
	      "link set near up\n"
	      "link set far up\n",
	      ip.commands);
	return batch_end();
}

static size_t next_hop_id(enum hashfib_family family, uint32_t value)
{
	return 1 + family_index(family) * RANDOM_VALUES + value;
}

static bool add_next_hops(enum hashfib_family family)
{
	batch_begin();
	for (uint32_t value = 0; value < RANDOM_VALUES; value++) {
		unsigned int host = value + 1;

		fprintf(ip.commands, "nexthop add id %zu ",
			next_hop_id(family, value));
		if (family == HASHFIB_IPV4)
			fprintf(ip.commands,
				"via 198.18.%u.%u dev near onlink\n",
				host >> CHAR_BIT, host & UINT8_MAX);
		else
			fprintf(ip.commands, "via fe80::%x dev near\n", host);
	}
	return batch_end();
}

static bool add_routes(enum hashfib_family family, const struct table *table,
		       size_t first)
{
	batch_begin();
	for (size_t i = first; i < table->count && i < first + BATCH_ROUTES;
	     i++) {
		const struct route *route = &table->routes[i];

		fprintf(ip.commands, "route add %s nhid %zu\n",
			prefix_format(&route->prefix).text,
			next_hop_id(family, route->value));
	}
	return batch_end();
}

/* Small nodes come from slabs, and the IPv4 trie's largest from vmalloc(). */
static double kernel_bytes(void)
{
	static const char *const kinds[] = { "SUnreclaim:", "VmallocUsed:",
					     "Percpu:" };
	char line[LINE_SIZE];
	double bytes = 0;
	FILE *file;

	usleep(SETTLE_US);
	file = fopen("/proc/meminfo", "re");
	if (!file)
		die("/proc/meminfo: %s", strerror(errno));
	while (fgets(line, sizeof(line), file))
		for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
			if (strncmp(line, kinds[i], strlen(kinds[i])) == 0)
				bytes += KIB *
					 strtod(line + strlen(kinds[i]), NULL);
	fclose(file);
	return bytes;
}

static void report_linux(const struct settings *settings,
			 const struct table *table, double bytes)
{
	struct side *side = hashfib_side_new(table, &settings->opts);
	double ours = (double)hashfib_side_footprint(side).total_bytes;
	const struct cell cells[] = {
		TEXT_CELL("family", table->name),
		COUNT_CELL("prefixes", table->count),
		REAL_CELL("kernelMB", bytes / MEGABYTE),
		REAL_CELL("totalMB", ours / MEGABYTE),
		REAL_CELL("ratio", bytes / ours),
	};

	report_cells(cells, ARRAY_SIZE(cells));
	if (bytes <= 0)
		warning("the kernel's memory did not rise: the machine is too busy for a table this small");
	hashfib_side_free(side);
}

/* Returns false if the kernel refuses the routes.  ip has then said why. */
static bool install(const struct input *input, double *bytes)
{
	double before;

	if (!ip.commands) {
		ip_start();
		if (!add_links())
			return false;
	}
	if (!add_next_hops(input->family))
		return false;
	before = kernel_bytes();
	for (size_t i = 0; i < input->router.count; i += BATCH_ROUTES)
		if (!add_routes(input->family, &input->router, i))
			return false;
	*bytes = kernel_bytes() - before;
	return true;
}

void measure_linux(const struct settings *settings, const struct input *input)
{
	double bytes;

	signal(SIGPIPE, SIG_IGN);
	if (install(input, &bytes))
		report_linux(settings, &input->router, bytes);
	else
		warning("left out the part linux for %s: no network namespace takes the routes",
			family_name(input->family));
}
