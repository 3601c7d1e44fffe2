/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tests of Progressive Hashing alone: its modes, its order and its rules. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "fib/engines/progressive/classifier.h"
#include "support.h"

#define MODES 3
#define RULES 150

/* Picks options for crowded rows: a mode, with or without I-Mark and CHAP. */
static struct hashfib_opts crowded(int setting, int modes, const char *rows)
{
	static char geometry[128];

	snprintf(geometry, sizeof(geometry), "%s,mode=%d,i-mark=%d,chap=%d",
		 rows, setting % modes, setting / modes % 2,
		 setting / modes / 2 % 2);
	return (struct hashfib_opts){ .size = sizeof(struct hashfib_opts),
				      .engine = "progressive",
				      .geometry = geometry,
				      .seed = random_bits(),
				      .fixed_seed = true };
}

START_TEST(every_mode_stays_right)
{
	struct hashfib_opts opts;
	struct model model;

	seed_random(_i);
	opts = crowded(_i / 2, MODES, "rows=30,bucket-size=3");
	model_init(&model, variant_family(_i), &opts, 200);
	/* Each round frees slots that longer prefixes have passed over. */
	for (int round = 0; round < 6; round++) {
		model_churn(&model, 400, 85, 1000);
		if (round % 2)
			ck_assert_int_eq(hashfib_resetup(model.fib), 0);
		model_check(&model, 0, model.count);
		model_churn(&model, 150, 10, 1000);
	}
	ck_assert_uint_gt(figure(model.fib, "steps", "intoOverflow"), 0);
	ck_assert_int_eq(figure(model.fib, "steps", "displaced") > 0,
			 !strstr(opts.geometry, "mode=1"));
	model_free(&model);
}
END_TEST

/* Two families of nested prefixes, all of which compete for the same rows. */
START_TEST(nested_prefixes_keep_the_order)
{
	struct hashfib_opts opts;
	struct model model;

	seed_random(_i);
	opts = crowded(_i % 4, 1, "rows=12,bucket-size=2");
	model_init(&model, HASHFIB_IPV4, &opts, 40);
	for (size_t i = 0; i < model.count; i++) {
		struct ip_prefix *prefix = &model.prefixes[i];

		memset(prefix->address, i % 2 ? 0x55 : 0xaa, sizeof(uint32_t));
		prefix->length = 8 + i / 2;
		fill_from(prefix->address, prefix->length, model.width, false);
	}
	for (int round = 0; round < 20; round++)
		model_churn(&model, 60, round % 2 ? 20 : 80, 1000);
	model_free(&model);
}
END_TEST

static struct hashfib *table_of(const char *geometry)
{
	struct hashfib_opts opts = { .size = sizeof(opts),
				     .engine = "progressive",
				     .geometry = geometry };
	struct hashfib *fib;

	ck_assert_int_eq(hashfib_new(&fib, HASHFIB_IPV4, &opts), 0);
	return fib;
}

static void add(struct hashfib *fib, uint32_t prefix, unsigned int length)
{
	prefix = htonl(prefix);
	expect(hashfib_insert(fib, &prefix, length, length, NULL) >= 0,
	       "an insert failed");
}

static uint64_t accesses(const struct hashfib *fib, uint32_t address)
{
	struct hashfib_report *path;
	uint64_t count;

	address = htonl(address);
	ck_assert_int_eq(hashfib_explain(fib, &address, &path), 0);
	count = hashfib_report_find(path, "way", "bucketFetches")->value;
	hashfib_report_free(path);
	return count;
}

START_TEST(accesses_follow_the_groups)
{
	static const unsigned int lengths[] = { 24, 23, 19, 16, 8, 7 };
	static const uint64_t expected[MODES][ARRAY_SIZE(lengths)] = {
		{ 1, 2, 3, 4, 5, 5 },
		{ 5, 5, 5, 5, 5, 5 },
		{ 1, 1, 1, 1, 5, 5 },
	};
	static const char *const modes[] = { "mode=0", "mode=1", "mode=2" };
	struct hashfib *fib = table_of(modes[_i]);

	for (uint32_t i = 0; i < ARRAY_SIZE(lengths); i++)
		add(fib, i << 28, lengths[i]);
	for (uint32_t i = 0; i < ARRAY_SIZE(lengths); i++)
		ck_assert_uint_eq(accesses(fib, i << 28), expected[_i][i]);
	ck_assert_uint_eq(figure(fib, "balance", "unhashedKeys"),
			  _i == 2 ? 2 : 1);
	hashfib_free(fib);
}
END_TEST

START_TEST(a_default_route_leaves_prefixes_independent)
{
	struct hashfib *fib = table_of(NULL);

	add(fib, 0, 0);
	add(fib, 0x0a000000, 8);
	add(fib, 0x0a010000, 16);
	add(fib, 0x0a020000, 16);
	add(fib, 0x0b000000, 8);
	add(fib, 0x0c000000, 24);
	ck_assert_int_eq(hashfib_resetup(fib), 0);
	ck_assert_uint_eq(figure(fib, "balance", "independentKeys"), 2);
	hashfib_free(fib);
}
END_TEST

/* No seed can separate these: every function reads only bits they share. */
START_TEST(one_cluster_takes_few_resetups)
{
	enum {
		HOSTS = 1 << 15
	};
	struct hashfib *fib = table_of("mode=2");

	for (uint32_t host = 0; host < HOSTS; host++)
		add(fib, 0x0a000000 + host, 32);
	ck_assert_uint_gt(figure(fib, "balance", "overflowKeys"), HOSTS - 256);
	ck_assert_uint_lt(hashfib_resetup_count(fib), 60);
	hashfib_free(fib);
}
END_TEST

START_TEST(fixed_rows_are_not_set_up_again_to_shrink)
{
	struct model model;

	lone_start(&model, HASHFIB_IPV4, "progressive", "rows=1024");
	for (int flap = 0; flap < 10; flap++) {
		lone_set(&model, 0, 4, true);
		lone_set(&model, 0, 4, false);
	}
	ck_assert_uint_eq(hashfib_resetup_count(model.fib), 0);
	model_free(&model);
}
END_TEST

/* Fields come from small sets, so that rules and headers meet often. */
static uint32_t random_address(void)
{
	return (uint32_t)random_bits() & 0x83018001;
}

static uint32_t mask_of(unsigned int length)
{
	return length ? UINT32_MAX << (32 - length) : 0;
}

static struct hashfib_rule random_rule(uint32_t number)
{
	static const uint8_t lengths[] = { 0, 7, 8, 15, 16, 17, 32, 32 };
	struct hashfib_rule rule = { .number = number,
				     .protocol = pick_below(4),
				     .protocol_mask = pick_below(4) };

	for (int end = 0; end < HASHFIB_ENDS; end++) {
		rule.length[end] = lengths[pick_below(ARRAY_SIZE(lengths))];
		rule.address[end] =
			random_address() & mask_of(rule.length[end]);
		rule.first_port[end] = pick_below(4);
		rule.last_port[end] = rule.first_port[end] + pick_below(3);
	}
	return rule;
}

static struct hashfib_header header_near(const struct hashfib_rule *rule)
{
	struct hashfib_header header = { .protocol = pick_below(4) };

	for (int end = 0; end < HASHFIB_ENDS; end++) {
		header.address[end] =
			rule->address[end] |
			(random_address() & ~mask_of(rule->length[end]));
		header.port[end] = rule->first_port[end] + pick_below(2);
	}
	return header;
}

static uint32_t first_match(const struct hashfib_rule *rules,
			    const struct hashfib_header *header)
{
	for (const struct hashfib_rule *r = rules; r < rules + RULES; r++) {
		bool match =
			r->number && (header->protocol & r->protocol_mask) ==
					     (r->protocol & r->protocol_mask);

		for (int end = 0; match && end < HASHFIB_ENDS; end++)
			match = (header->address[end] &
				 mask_of(r->length[end])) == r->address[end] &&
				header->port[end] >= r->first_port[end] &&
				header->port[end] <= r->last_port[end];
		if (match)
			return r->number;
	}
	return HASHFIB_NO_RULE;
}

static uint64_t marks(const struct hashfib_classifier *classifier)
{
	const struct hashfib_figure *found;
	struct hashfib_report *report;
	uint64_t count;

	ck_assert_int_eq(hashfib_classifier_stats(classifier, &report), 0);
	found = hashfib_report_find(report, "balance", "independentKeys");
	count = found ? found->value : 0;
	hashfib_report_free(report);
	return count;
}

/* Updates must have left the marks that a setup finds. */
static void check_marks(const struct hashfib_classifier *updated,
			const struct hashfib_opts *opts,
			const struct hashfib_rule *rules)
{
	struct hashfib_rule present[RULES];
	struct hashfib_classifier *fresh;
	size_t count = 0;

	for (size_t i = 0; i < RULES; i++)
		if (rules[i].number)
			present[count++] = rules[i];
	ck_assert_int_eq(hashfib_classifier_new(&fresh, opts, present, count),
			 0);
	ck_assert_uint_eq(marks(updated), marks(fresh));
	ck_assert_int_eq(marks(fresh) > 0,
			 !!strstr(opts->geometry, "i-mark=1"));
	hashfib_classifier_free(fresh);
}

static void update_rule(struct hashfib_classifier *classifier,
			struct hashfib_rule *rules)
{
	uint32_t number = 1 + pick_below(RULES);
	struct hashfib_rule *rule = &rules[number - 1];

	if (pick_below(3)) {
		*rule = random_rule(number);
		expect(!hashfib_classifier_set(classifier, rule),
		       "rule %u is refused", number);
	} else {
		expect(hashfib_classifier_delete(classifier, number) ==
			       (rule->number != HASHFIB_NO_RULE),
		       "deleting rule %u gave the wrong result", number);
		rule->number = HASHFIB_NO_RULE;
	}
}

START_TEST(rules_stay_right_through_updates)
{
	struct hashfib_rule rules[RULES] = { 0 };
	struct hashfib_classifier *classifier;
	struct hashfib_opts opts;

	seed_random(_i);
	opts = crowded(_i, 2, "bucket-size=2,load=90");
	for (uint32_t i = 0; i < RULES / 4; i++)
		rules[i] = random_rule(i + 1);
	ck_assert_int_eq(
		hashfib_classifier_new(&classifier, &opts, rules, RULES / 4),
		0);
	for (int update = 0; update < 1500; update++) {
		for (int i = 0; i < 30; i++) {
			struct hashfib_header header =
				header_near(&rules[pick_below(RULES)]);
			uint32_t found =
				hashfib_classifier_match(classifier, &header);

			expect(found == first_match(rules, &header),
			       "after %d updates: rule %u, not %u", update,
			       found, first_match(rules, &header));
		}
		update_rule(classifier, rules);
	}
	check_marks(classifier, &opts, rules);
	hashfib_classifier_free(classifier);
}
END_TEST

Suite *make_suite(void)
{
	Suite *suite = suite_create("progressive");
	TCase *routes = add_case(suite, "routes");
	TCase *rules = add_case(suite, "rules");

	tcase_add_loop_test(routes, every_mode_stays_right, 0, 2 * MODES * 4);
	tcase_add_loop_test(routes, nested_prefixes_keep_the_order, 0, 24);
	tcase_add_loop_test(routes, accesses_follow_the_groups, 0, MODES);
	tcase_add_test(routes, a_default_route_leaves_prefixes_independent);
	tcase_add_test(routes, one_cluster_takes_few_resetups);
	tcase_add_test(routes, fixed_rows_are_not_set_up_again_to_shrink);
	tcase_add_loop_test(rules, rules_stay_right_through_updates, 0, 8);
	return suite;
}
