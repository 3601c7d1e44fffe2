/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Five-tuple classification by Progressive Hashing, in one thread.  For the
 * hashfib command of the same release: this header is not installed, and what
 * it declares may change.  Numbers are in host byte order.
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
	/* From 1; of the rules that match, the lowest number wins. */
	uint32_t number;
	/* No bit is set beyond a length. */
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
 * Sets up from rules whose numbers rise.  Of `opts`, the geometry and the seed
 * count.  -ENOTSUP for restricted hashing, which cannot classify.
 */
int hashfib_classifier_new(struct hashfib_classifier **classifier,
			   const struct hashfib_opts *opts,
			   const struct hashfib_rule *rules, size_t count);
void hashfib_classifier_free(struct hashfib_classifier *classifier);

/* Adds the rule, or replaces that of its number.  A failure changes nothing. */
int hashfib_classifier_set(struct hashfib_classifier *classifier,
			   const struct hashfib_rule *rule);
/* False if there is no such rule. */
bool hashfib_classifier_delete(struct hashfib_classifier *classifier,
			       uint32_t number);

/* The number of the first rule that matches, or HASHFIB_NO_RULE. */
uint32_t hashfib_classifier_match(struct hashfib_classifier *classifier,
				  const struct hashfib_header *header);

/* The figures of a table that apply; a key is a rule. */
int hashfib_classifier_stats(const struct hashfib_classifier *classifier,
			     struct hashfib_report **report);

#endif
