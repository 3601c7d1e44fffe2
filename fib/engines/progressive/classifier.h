/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Five-tuple packet classification by Progressive Hashing, for one thread.
 * Only the hashfib command of the same release may use this: the header is not
 * installed, and may change.  Numbers are in host byte order.
 */
#ifndef HASHFIB_PROGRESSIVE_CLASSIFIER_H
#define HASHFIB_PROGRESSIVE_CLASSIFIER_H

#include "fib/hashfib.h"

/* The engine whose parameters a classifier takes. */
#define HASHFIB_CLASSIFIER_ENGINE "progressive"
#define HASHFIB_NO_RULE 0

enum hashfib_end {
	HASHFIB_SOURCE,
	HASHFIB_DESTINATION,
	HASHFIB_ENDS
};

struct hashfib_rule {
	/* Numbers start at 1.  Of the rules that match, the lowest wins. */
	uint32_t number;
	/* The bits beyond each prefix's length must be 0. */
	uint32_t address[HASHFIB_ENDS];
	uint16_t first_port[HASHFIB_ENDS];
	uint16_t last_port[HASHFIB_ENDS];
	uint8_t length[HASHFIB_ENDS];
	uint8_t protocol;
	uint8_t protocol_mask;
};

struct hashfib_header {
	uint32_t address[HASHFIB_ENDS];
	uint16_t port[HASHFIB_ENDS];
	uint8_t protocol;
};

struct hashfib_classifier;

/*
 * Sets up a classifier from rules whose numbers rise.  Only the geometry and
 * the seed of `opts` are used.  Returns 0, -EINVAL for bad options, -ENOMEM,
 * -ENOSPC, or -ENOTSUP for restricted hashing, which cannot classify.
 */
int hashfib_classifier_new(struct hashfib_classifier **classifier,
			   const struct hashfib_opts *opts,
			   const struct hashfib_rule *rules, size_t count);
void hashfib_classifier_free(struct hashfib_classifier *classifier);

/*
 * Adds the rule, or replaces the one with its number.  Returns 0, -ENOMEM or
 * -ENOSPC.  A failure changes nothing.
 */
int hashfib_classifier_set(struct hashfib_classifier *classifier,
			   const struct hashfib_rule *rule);
/* Removes a rule.  Returns false if there is none with this number. */
bool hashfib_classifier_delete(struct hashfib_classifier *classifier,
			       uint32_t number);

/* Returns the number of the first rule that matches, or HASHFIB_NO_RULE. */
uint32_t hashfib_classifier_match(struct hashfib_classifier *classifier,
				  const struct hashfib_header *header);

/* Reports a table's figures, with rules as keys.  Returns 0 or -ENOMEM. */
int hashfib_classifier_stats(const struct hashfib_classifier *classifier,
			     struct hashfib_report **report);

#endif
