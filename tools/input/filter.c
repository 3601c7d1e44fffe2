/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Filters events by peer and by time. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tools/common/memory.h"
#include "tools/input/filter.h"

/* Returns a negative number if `word` is not a date in that form. */
static time_t parse_date(const char *word, const char *form)
{
	struct tm fields = { 0 };
	const char *rest = strptime(word, form, &fields);
	int day = fields.tm_mday;
	time_t time;

	if (!rest || (*rest && !span_is(span_of(rest), "Z")))
		return -1;
	time = timegm(&fields);
	/* timegm() would turn 30 February into a day of March. */
	return fields.tm_mday == day ? time : -1;
}

static uint32_t parse_time(const char *flag, const char *word)
{
	static const char *const forms[] = {
		"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M",
		"%Y-%m-%d %H:%M",    "%Y-%m-%d",	  "%Y%m%d.%H%M",
	};
	time_t time = -1;
	uint64_t seconds;

	for (size_t i = 0; i < ARRAY_SIZE(forms) && time < 0; i++)
		time = parse_date(word, forms[i]);
	/*
	 * Eight digits are a date, since as seconds they would be long before
	 * BGP.
	 */
	if (time < 0 && strlen(word) == strlen("YYYYMMDD"))
		time = parse_date(word, "%Y%m%d");
	if (time >= 0 && time <= UINT32_MAX)
		return time;
	if (!span_number(span_of(word), UINT32_MAX, &seconds))
		usage_error(
			"--%s takes seconds since 1970, or a time in UTC such as 2021-01-02T05:30, not '%s'",
			flag, word);
	return seconds;
}

static bool holds(const struct numbering *set, const struct ip_prefix *address)
{
	return numbering_find(set, address, sizeof(*address)) != NO_NUMBER;
}

/* Nothing is removed from these sets, so their members are numbered from 0. */
static const struct ip_prefix *member(const struct numbering *set, size_t index)
{
	return numbering_string(set, index, NULL);
}

void filter_start(struct filter *filter)
{
	filter->from =
		filter->from_word ? parse_time("from", filter->from_word) : 0;
	filter->until = filter->until_word
				? parse_time("until", filter->until_word)
				: UINT32_MAX;
	if (filter->from > filter->until)
		usage_error("--from is later than --until");
	filter->wanted = xnumbering_new();
	filter->seen = xnumbering_new();
	filter->passed = xnumbering_new();
	for (size_t i = 0; i < filter->peer_words.count; i++) {
		const char *word = filter->peer_words.at[i];
		struct ip_prefix peer;

		if (!address_parse(span_of(word), &peer))
			usage_error(
				"--peer takes an IPv4 or IPv6 address, not '%s'",
				word);
		numbering_hold(filter->wanted, &peer, sizeof(peer));
	}
}

static bool in_time(struct filter *filter, const struct event *event)
{
	if (event->time) {
		bool within = event->time >= filter->from &&
			      event->time <= filter->until;

		filter->within += within;
		filter->outside += !within;
		return within;
	}
	if ((filter->from_word || filter->until_word) &&
	    !filter->warned_of_no_time) {
		warning("--from and --until do not cut routes that have no time");
		filter->warned_of_no_time = true;
	}
	return true;
}

bool filter_passes(struct filter *filter, const struct event *event,
		   bool by_time)
{
	if (event->has_peer && filter->peer_words.count) {
		numbering_hold(filter->seen, &event->peer, sizeof(event->peer));
		if (!holds(filter->wanted, &event->peer))
			return false;
	}
	if (by_time && !in_time(filter, event))
		return false;
	if (event->has_peer)
		numbering_hold(filter->passed, &event->peer,
			       sizeof(event->peer));
	return true;
}

static int by_address(const void *left, const void *right)
{
	const struct ip_prefix *a = left, *b = right;

	if (a->family != b->family)
		return a->family - b->family;
	return memcmp(a->address, b->address, sizeof(a->address));
}

static _Noreturn void refuse_peer(const struct filter *filter,
				  const struct ip_prefix *peer)
{
	size_t count = filter->seen->count;
	struct ip_prefix *peers;
	char *list, *end;

	if (!count)
		die("no peer %s in the input, which names no peers",
		    address_format(peer).text);
	peers = xresize(NULL, count, sizeof(*peers));
	for (size_t i = 0; i < count; i++)
		peers[i] = *member(filter->seen, i);
	qsort(peers, count, sizeof(*peers), by_address);
	list = end = xresize(NULL, count, sizeof(struct prefix_text));
	for (size_t i = 0; i < count; i++)
		end += sprintf(end, "\n  %s", address_format(&peers[i]).text);
	die("no peer %s in the input, whose peers are:%s",
	    address_format(peer).text, list);
}

void filter_finish(const struct filter *filter)
{
	for (size_t i = 0; i < filter->wanted->count; i++)
		if (!holds(filter->seen, member(filter->wanted, i)))
			refuse_peer(filter, member(filter->wanted, i));
	if (filter->outside && !filter->within)
		warning("no update lies within --from and --until, whose times are in UTC");
}
