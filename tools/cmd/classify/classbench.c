/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Parses rules, updates and packet headers in ClassBench's formats. */
#include <arpa/inet.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "tools/cmd/classify/classbench.h"
#include "tools/common/prefix.h"
#include "tools/input/stream/lines.h"

#define DECIMAL 10
#define HEX 16
#define HEX_PREFIX "0x"

/* The fields' names in messages. */
static const struct {
	const char *prefix;
	const char *address;
	const char *port;
} names[HASHFIB_ENDS] = {
	{ "source prefix", "source address", "source port" },
	{ "destination prefix", "destination address", "destination port" },
};

PRINTF_LIKE(2) static bool fail(struct parse *parse, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(parse->error, sizeof(parse->error), format, args);
	va_end(args);
	return false;
}

static bool fail_field(struct parse *parse, const char *name, struct span word,
		       const char *fault)
{
	if (!word.size)
		return fail(parse, "the %s is missing", name);
	return fail(parse, "the %s '%s' %s", name, span_excerpt(word).text,
		    fault);
}

/* Removes the character `wanted` from the line, if it comes next. */
static bool take_char(struct parse *parse, char wanted)
{
	parse->rest = line_trim(parse->rest);
	if (!parse->rest.size || *parse->rest.at != wanted)
		return false;
	span_cut(&parse->rest, wanted);
	return true;
}

static bool take_end(struct parse *parse)
{
	struct span rest = line_trim(parse->rest);

	return !rest.size || is_comment(rest) ||
	       fail(parse, "'%s' follows the last field",
		    span_excerpt(rest).text);
}

static bool read_number(struct parse *parse, const char *name, struct span word,
			uint64_t max, uint64_t *number)
{
	char fault[sizeof("is not a number from 0 to 4294967295")];

	if (span_number(word, max, number))
		return true;
	snprintf(fault, sizeof(fault), "is not a number from 0 to %" PRIu32,
		 (uint32_t)max);
	return fail_field(parse, name, word, fault);
}

static uint32_t host_order(const struct ip_prefix *prefix)
{
	uint32_t address;

	memcpy(&address, prefix->address, sizeof(address));
	return ntohl(address);
}

static bool take_prefix(struct parse *parse, enum hashfib_end end,
			struct hashfib_rule *rule)
{
	struct span word = line_word(&parse->rest);
	struct ip_prefix prefix;
	const char *fault = prefix_parse(word, &prefix);

	if (!fault && prefix.family != HASHFIB_IPV4)
		fault = "is IPv6, and rules are IPv4 only";
	if (fault)
		return fail_field(parse, names[end].prefix, word, fault);
	parse->masked |= prefix_mask(&prefix);
	rule->address[end] = host_order(&prefix);
	rule->length[end] = prefix.length;
	return true;
}

/* A port ends at a blank, or at the colon of its range. */
static bool take_port(struct parse *parse, enum hashfib_end end, uint16_t *port)
{
	struct span word = line_word(&parse->rest);
	const char *colon = memchr(word.at, ':', word.size);
	uint64_t number;

	if (colon) {
		word.size = colon - word.at;
		parse->rest.size += parse->rest.at - colon;
		parse->rest.at = colon;
	}
	if (!read_number(parse, names[end].port, word, UINT16_MAX, &number))
		return false;
	*port = (uint16_t)number;
	return true;
}

static bool take_range(struct parse *parse, enum hashfib_end end,
		       struct hashfib_rule *rule)
{
	uint16_t *first = &rule->first_port[end];
	uint16_t *last = &rule->last_port[end];

	if (!take_port(parse, end, first))
		return false;
	if (!take_char(parse, ':'))
		return fail(parse, "the %s needs a range, such as '%u : %u'",
			    names[end].port, *first, *first);
	if (!take_port(parse, end, last))
		return false;
	return *first <= *last ||
	       fail(parse, "the %s's range '%u : %u' runs backwards",
		    names[end].port, *first, *last);
}

static bool read_hex(struct span word, uint32_t max, uint32_t *number)
{
	if (!span_starts(word, HEX_PREFIX) || word.size == strlen(HEX_PREFIX))
		return false;
	*number = 0;
	for (size_t i = strlen(HEX_PREFIX); i < word.size; i++) {
		int digit = tolower((unsigned char)word.at[i]);

		if (!isxdigit(digit) || *number > max / HEX)
			return false;
		*number =
			*number * HEX +
			(isdigit(digit) ? digit - '0' : digit - 'a' + DECIMAL);
	}
	return true;
}

/* Parses VALUE/MASK.  Neither may exceed `max`, whose bits are all ones. */
static bool read_masked(struct span word, uint32_t max, uint32_t *value,
			uint32_t *mask)
{
	return read_hex(span_cut(&word, '/'), max, value) &&
	       read_hex(word, max, mask);
}

static bool take_protocol(struct parse *parse, struct hashfib_rule *rule)
{
	struct span word = line_word(&parse->rest);
	uint32_t value, mask;

	if (!read_masked(word, UINT8_MAX, &value, &mask))
		return fail_field(
			parse, "protocol", word,
			"is not a byte and its mask, as in 0x06/0xFF");
	/*
	 * If the file was cut off within the mask, the rest would be another
	 * rule.
	 */
	if (!parse->rest.size && word.size == strlen("0x06/0xF") &&
	    word.at[strlen("0x06")] == '/')
		return fail_field(parse, "protocol", word,
				  "has a mask that is cut short");
	rule->protocol = (uint8_t)value;
	rule->protocol_mask = (uint8_t)mask;
	return true;
}

/* The TCP flags are no part of a five-tuple, so they are only checked. */
static bool take_flags(struct parse *parse)
{
	struct span word = line_word(&parse->rest);
	uint32_t value, mask;

	if (!word.size || is_comment(word))
		return true;
	if (!read_masked(word, UINT16_MAX, &value, &mask))
		return fail_field(
			parse, "flags column", word,
			"is not a value and its mask, as in 0x1000/0x1000");
	return take_end(parse);
}

static bool take_fields(struct parse *parse, struct hashfib_rule *rule)
{
	if (!take_char(parse, '@'))
		return fail(parse, "a rule begins with '@', not '%s'",
			    span_excerpt(parse->rest).text);
	return take_prefix(parse, HASHFIB_SOURCE, rule) &&
	       take_prefix(parse, HASHFIB_DESTINATION, rule) &&
	       take_range(parse, HASHFIB_SOURCE, rule) &&
	       take_range(parse, HASHFIB_DESTINATION, rule) &&
	       take_protocol(parse, rule) && take_flags(parse);
}

static bool take_rule_number(struct parse *parse, struct hashfib_rule *rule)
{
	struct span word = line_word(&parse->rest);
	uint64_t number;

	if (!span_number(word, UINT32_MAX, &number) || !number)
		return fail_field(parse, "rule number", word,
				  "is not a number from 1 to 4294967295");
	rule->number = (uint32_t)number;
	return true;
}

bool parse_rule(struct parse *parse, struct hashfib_rule *rule)
{
	struct span ahead = parse->rest;
	uint64_t number;

	*rule = (struct hashfib_rule){ .number = HASHFIB_NO_RULE };
	if (span_number(line_word(&ahead), UINT64_MAX, &number) &&
	    span_starts(line_word(&ahead), "@") &&
	    !take_rule_number(parse, rule))
		return false;
	return take_fields(parse, rule);
}

bool parse_update(struct parse *parse, struct hashfib_rule *rule,
		  bool *withdrawn)
{
	struct span verb = line_word(&parse->rest);

	*rule = (struct hashfib_rule){ .number = HASHFIB_NO_RULE };
	*withdrawn = span_is(verb, "W");
	if (!*withdrawn && !span_is(verb, "A"))
		return fail(
			parse,
			"an update is 'A NUMBER RULE' or 'W NUMBER', not '%s'",
			span_excerpt(verb).text);
	if (!take_rule_number(parse, rule))
		return false;
	return *withdrawn ? take_end(parse) : take_fields(parse, rule);
}

static bool take_address(struct parse *parse, enum hashfib_end end,
			 struct hashfib_header *header)
{
	struct span word = line_word(&parse->rest);
	struct ip_prefix address;
	uint64_t number;

	if (span_number(word, UINT32_MAX, &number))
		header->address[end] = (uint32_t)number;
	else if (address_parse(word, &address) &&
		 address.family == HASHFIB_IPV4)
		header->address[end] = host_order(&address);
	else
		return fail_field(parse, names[end].address, word,
				  "is no IPv4 address, dotted or as a number");
	return true;
}

bool parse_header(struct parse *parse, struct hashfib_header *header)
{
	uint64_t protocol;

	if (!take_address(parse, HASHFIB_SOURCE, header) ||
	    !take_address(parse, HASHFIB_DESTINATION, header) ||
	    !take_port(parse, HASHFIB_SOURCE, &header->port[HASHFIB_SOURCE]) ||
	    !take_port(parse, HASHFIB_DESTINATION,
		       &header->port[HASHFIB_DESTINATION]) ||
	    !read_number(parse, "protocol", line_word(&parse->rest), UINT8_MAX,
			 &protocol))
		return false;
	header->protocol = (uint8_t)protocol;
	return true;
}
