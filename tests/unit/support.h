/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the suites share: seeded routes, a reference lookup, and main(). */
#ifndef HASHFIB_TESTS_SUPPORT_H
#define HASHFIB_TESTS_SUPPORT_H

#include <check.h>

#include "fib/base/prefix.h"
#include "fib/hashfib.h"
#include "fib/base/atomic.h"
#include "fib/base/util.h"

#define ADDRESS_BYTES 16

/* As ck_assert_msg(), without the system call that it makes on success. */
#define expect(condition, ...)                                                 \
	do {                                                                   \
		if (!(condition))                                              \
			ck_abort_msg(__VA_ARGS__);                             \
	} while (0)

/* Each program defines this. */
Suite *make_suite(void);
/* A test case with a time limit that only a hang reaches. */
TCase *add_case(Suite *suite, const char *name);

/* HASHFIB_TEST_SEED varies every suite's random choices. */
void seed_random(uint64_t seed);
uint64_t random_bits(void);
uint32_t pick_below(uint32_t limit);

bool covers(const struct ip_prefix *prefix, const uint8_t *address);
/* Sets the bits from `length` on to 0 or 1. */
void fill_from(uint8_t *address, unsigned int length, unsigned int width,
	       bool ones);
const char *address_text(const uint8_t *address, unsigned int width);

/*
 * A table beside its reference: a fixed set of distinct prefixes, many of them
 * nested or adjacent, each with its value or HASHFIB_NO_ROUTE.
 */
struct model {
	struct hashfib *fib;
	struct hashfib_reader *reader;
	unsigned int width;
	size_t count;
	struct ip_prefix *prefixes;
	uint32_t *values;
	struct reference *reference;
	bool filled;
	bool may_refuse;
};

/*
 * For loops over every engine and both families.  The default engine comes
 * twice: in the record layout, and from NODE_VARIANT on in the node layout.
 */
#define NODE_VARIANT 2
int variant_count(void);
struct hashfib_opts variant_opts(int variant);
enum hashfib_family variant_family(int variant);
/* With a geometry so tight that updates take every step. */
struct hashfib_opts tight_opts(int variant);

void model_init(struct model *model, enum hashfib_family family,
		const struct hashfib_opts *opts, size_t count);
void model_free(struct model *model);
/* Applies one update to both, checking its result; returns its error or 0. */
int model_set(struct model *model, size_t index, uint32_t value);
/* Returns the index of the longest prefix with a route that matches, or -1. */
long model_match(const struct model *model, const uint8_t *address);
/* Checks every kernel at, and just outside, the ends of some prefixes. */
void model_check(const struct model *model, size_t first, size_t count);
/* Random updates; `keep` of each hundred leave a route, below `values`. */
void model_churn(struct model *model, size_t updates, uint32_t keep,
		 uint32_t values);

/*
 * Makes an empty table large, with FILLERS routes of so many values.  They lie
 * in a corner of their own, out of which the model's prefixes are taken.
 */
#define FILLERS 140000
void model_add_fillers(struct model *model, uint32_t values);
void model_check_fillers(const struct model *model, uint32_t values);

/* Has even a tiny table re-set up in steps, and in many. */
void take_small_steps(struct hashfib *fib);

/* A figure's value, such as figure(fib, "updates", "added"). */
uint64_t figure(const struct hashfib *fib, const char *group, const char *name);

/*
 * A table of one length, /24 or /48.  Route `number`, below LONE_ROUTES, has
 * that value and collapses into a key of its own; neighbours lie far apart.
 */
#define LONE_ROUTES (1U << 20)
void lone_start(struct model *model, enum hashfib_family family,
		const char *engine, const char *geometry);
struct ip_prefix lone_prefix(const struct model *model, uint32_t number);
/* These take the routes from `first` up to `end`. */
void lone_set(const struct model *model, uint32_t first, uint32_t end,
	      bool present);
void lone_check(const struct model *model, uint32_t first, uint32_t end,
		bool present);

/* Whether the table's engine is a placement scheme on the hashed front end. */
bool is_hashed(const struct hashfib *fib);

/* Checks that the table has taken every update step that its engine has. */
void check_every_step(const struct hashfib *fib, const char *engine);

#endif
