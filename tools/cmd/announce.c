/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * `hashfib announce` plays files of routes and updates into a router over BGP.
 */
#include <arpa/inet.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "fib/base/clock.h"
#include "fib/render/render.h"
#include "tools/bgp/packer.h"
#include "tools/bgp/speaker.h"
#include "tools/cmd/commands.h"
#include "tools/rib/paths.h"

#define BGP_PORT 179
#define USUAL_HOLD_TIME 180
#define MIN_SPEED 0.001
#define MAX_SPEED 1e9
#define NS_PER_MICROSECOND UINT64_C(1000)

struct settings {
	struct words tables, updates;
	const char *router, *source, *router_id, *speed;
	uint64_t port, as, hold_time;
	bool has_as, has_spread;
	struct speaker_opts speaker;
};

struct player {
	/*
	 * A multiple of recorded time, or 0 for as fast as the router can go.
	 */
	double speed;
	bool in_updates;
	bool rib_ended;
	/*
	 * When the first update that has a time was recorded, and when it was
	 * played.
	 */
	uint64_t recorded_ns, played_ns;
};

static void end_rib(struct player *player)
{
	if (!player->rib_ended)
		speaker_end_of_rib();
	player->rib_ended = true;
}

static void keep_pace(struct player *player, uint64_t recorded_ns)
{
	struct timespec until;
	uint64_t due;

	if (!player->recorded_ns) {
		player->recorded_ns = recorded_ns;
		player->played_ns = monotonic_ns();
	}
	if (recorded_ns <= player->recorded_ns)
		return;
	due = player->played_ns +
	      (uint64_t)((double)(recorded_ns - player->recorded_ns) /
			 player->speed);
	if (due <= monotonic_ns())
		return;
	packer_flush();
	until.tv_sec = (time_t)(due / NS_PER_SECOND);
	until.tv_nsec = (long)(due % NS_PER_SECOND);
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static uint64_t event_ns(const struct event *event)
{
	return event->time * NS_PER_SECOND +
	       event->microseconds * NS_PER_MICROSECOND;
}

static void play_change(void *arg, const struct change *change)
{
	const struct event *cause = change->cause;
	struct player *player = arg;

	if (player->in_updates && cause->time && !cause->from_rib) {
		end_rib(player);
		if (player->speed)
			keep_pace(player, event_ns(cause));
	}
	speaker_change(change->prefix, change->nexthop);
}

static void print_session(const struct session_info *info)
{
	const bool *families = info->agreed.families;

	printf("Established with %s, AS %" PRIu32 ": %s, hold time %u s.\n",
	       address_format(&info->router).text, info->agreed.as,
	       !families[family_index(HASHFIB_IPV6)]   ? "IPv4"
	       : !families[family_index(HASHFIB_IPV4)] ? "IPv6"
						       : "IPv4 and IPv6",
	       info->agreed.hold_time);
	flush_output();
}

static void print_counts(const struct speaker_counts *counts, uint64_t ns)
{
	static const char *const outcomes[OUTCOMES] = {
		[OUTCOME_SENT] = "Announced",
		[OUTCOME_REFUSED_PREFIX] =
			"Left out, as bgpd refuses the prefix",
		[OUTCOME_REFUSED_NEXTHOP] =
			"Left out, as bgpd refuses the next hop",
		[OUTCOME_CANNOT_CARRY] =
			"Left out, as the session cannot carry them",
	};

	for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++) {
		const uint64_t *prefixes = counts->prefixes[outcome];
		uint64_t ipv4 = prefixes[family_index(HASHFIB_IPV4)];
		uint64_t ipv6 = prefixes[family_index(HASHFIB_IPV6)];

		if (outcome == OUTCOME_SENT || ipv4 || ipv6)
			printf("%s: %s IPv4 and %s IPv6 prefixes.\n",
			       outcomes[outcome], render_count(ipv4).text,
			       render_count(ipv6).text);
	}
	printf("All sent: %s announcements and %s withdrawals in %s UPDATEs, in %s.\n",
	       render_count(counts->announcements).text,
	       render_count(counts->withdrawals).text,
	       render_count(counts->updates).text, render_duration(ns).text);
	flush_output();
}

static void play(const struct settings *settings, struct player *player)
{
	struct paths *paths = paths_new(play_change, player);
	uint64_t start = monotonic_ns();
	struct speaker_counts counts;

	paths_read(paths, &settings->tables, INPUT_TABLES);
	if (settings->tables.count)
		end_rib(player);
	player->in_updates = true;
	paths_read(paths, &settings->updates, INPUT_UPDATES);
	end_rib(player);
	input_finish();
	paths_free(paths);
	if (player->speed && !player->recorded_ns)
		warning("--speed had no effect: no update has a time");
	counts = speaker_drain();
	print_counts(&counts, monotonic_ns() - start);
}

static double parse_speed(const char *text)
{
	char *end;
	double speed = strtod(text, &end);

	if (*end || !(speed >= MIN_SPEED && speed <= MAX_SPEED))
		usage_error("--speed takes a number from %g up, not '%s'",
			    MIN_SPEED, text);
	return speed;
}

static void parse_endpoint(const char *flag, const char *text, uint16_t port,
			   struct endpoint *endpoint)
{
	if (!endpoint_parse(text, port, endpoint))
		usage_error("--%s takes an IPv4 or IPv6 address, not '%s'",
			    flag, text);
}

static struct session_opts choose_session(const struct settings *settings)
{
	struct session_opts opts = { .as = settings->as,
				     .hold_time = settings->hold_time };
	struct in_addr id = { 0 };

	if (!settings->router)
		usage_error("no router: give its address with --router");
	if (!settings->port || (settings->has_as && !settings->as))
		usage_error("--%s cannot be 0", settings->port ? "as" : "port");
	if (opts.hold_time && opts.hold_time < BGP_MIN_HOLD_TIME)
		usage_error("--hold-time is 0, or at least %d",
			    BGP_MIN_HOLD_TIME);
	parse_endpoint("router", settings->router, settings->port,
		       &opts.router);
	if (settings->source)
		parse_endpoint("source", settings->source, 0, &opts.source);
	if (settings->source && opts.source.size != opts.router.size)
		usage_error("--source and --router must be of one family");
	if (settings->router_id &&
	    (inet_pton(AF_INET, settings->router_id, &id) != 1 || !id.s_addr))
		usage_error(
			"--router-id takes an IPv4 address other than 0.0.0.0, not '%s'",
			settings->router_id);
	opts.identifier = ntohl(id.s_addr);
	return opts;
}

static void parse_flags(struct settings *settings, int argc, char **argv)
{
	const struct flag flags[] = {
		{ "router", "ADDRESS", "the router to connect to; required",
		  .text = &settings->router },
		{ "table", "FILE",
		  "routes to send before End-of-RIB; may be repeated",
		  .list = &settings->tables },
		{ "speed", "FACTOR",
		  "play the updates at this multiple of recorded time (default: as fast as the router takes them)",
		  .text = &settings->speed },
		{ "keep-next-hop", NULL,
		  "send the files' next hops instead of our own address",
		  .on = &settings->speaker.keep_nexthop },
		{ "next-hops", "N",
		  "spread the routes over N next hops on the link, and change it on each re-announcement",
		  .on = &settings->has_spread,
		  .number = &settings->speaker.spread,
		  .max = SPEAKER_MAX_NEXTHOPS },
		{ "seed", "N", "the seed for --next-hops (default 1)",
		  .number = &settings->speaker.seed, .max = UINT64_MAX },
		{ "as", "N", "the AS of both ends (default: the router's)",
		  .on = &settings->has_as, .number = &settings->as,
		  .max = UINT32_MAX },
		{ "port", "N", "the router's port (default 179)",
		  .number = &settings->port, .max = UINT16_MAX },
		{ "source", "ADDRESS", "the address to connect from",
		  .text = &settings->source },
		{ "router-id", "A.B.C.D",
		  "our BGP identifier (default: from our address)",
		  .text = &settings->router_id },
		{ "hold-time", "SECONDS",
		  "the hold time to offer (default 180)",
		  .number = &settings->hold_time, .max = UINT16_MAX },
		{ 0 },
	};
	const struct usage usage = {
		.operands = "--router ADDRESS [--table FILE]... [UPDATES]...",
		.about =
			"Plays tables and updates into a router, as the replay's best paths, over one\n"
			"iBGP session.  Prints a line that starts with 'All sent', and holds the session\n"
			"until SIGINT or SIGTERM.  Exits 1 if the session fails.\n",
		.examples =
			"  hashfib announce --router 192.0.2.1 --table bview.gz --speed 60 updates.*.gz\n"
			"  hashfib generate | hashfib announce --router 192.0.2.1 --next-hops 9 -\n",
		.flags = flags,
		.rest = &settings->updates,
		.input_flags = input_flags,
	};

	options_parse(&usage, argc, argv);
	if (settings->has_spread && !settings->speaker.spread)
		usage_error("--next-hops cannot be 0");
	if (settings->has_spread && settings->speaker.keep_nexthop)
		usage_error("give --next-hops or --keep-next-hop, not both");
}

int announce_main(int argc, char **argv)
{
	struct settings settings = { .port = BGP_PORT,
				     .hold_time = USUAL_HOLD_TIME,
				     .speaker.seed = 1 };
	struct player player = { 0 };
	struct session_info info;
	struct session_opts opts;

	parse_flags(&settings, argc, argv);
	opts = choose_session(&settings);
	if (settings.speed)
		player.speed = parse_speed(settings.speed);
	input_plan(&settings.tables, &settings.updates);
	if (!settings.tables.count && !settings.updates.count)
		usage_error(
			"nothing to announce: name a --table or a file of updates");
	info = session_open(&opts);
	print_session(&info);
	speaker_start(&info, &settings.speaker);
	play(&settings, &player);
	/* The session's thread ends the process, on a signal or a failure. */
	for (;;)
		pause();
}
