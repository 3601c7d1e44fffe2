/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A slot's body is a rule.  The extra byte of its head is the paper's I-Mark,
 * which says that no other hashed rule overlaps this one.  A search makes every
 * probe, unless it matches a marked rule.  It always reads the overflow buffer,
 * which is a list without gaps.
 *
 * Rules that are too short to hash do not affect the marks, since no search
 * skips them.  Otherwise a final catch-all rule would leave no rule marked.
 */
#include <errno.h>
#include <stdlib.h>

#include "fib/engines/progressive/classifier.h"
#include "fib/engines/progressive/rows.h"

#define RULE_WORDS (sizeof(struct hashfib_rule) / sizeof(uint32_t))

union body {
	struct hashfib_rule rule;
	uint32_t words[RULE_WORDS];
};

struct entry {
	union body body;
	/* With I-Mark, this counts the hashed rules that overlap it. */
	uint32_t overlaps;
	size_t slot;
};

struct hashfib_classifier {
	struct engine_env env;
	struct rows rows;
	/* The rules, sorted by their numbers. */
	struct entry *entries;
	size_t count;
	size_t room;
	uint64_t hits;
	uint64_t misses;
	uint64_t fetches;
};

/* A key is the first 16 bits of the source, then those of the destination. */
#define TUPLE(source, destination)                                             \
	((uint64_t)((source) >> 16) << 48 | (uint64_t)((destination) >> 16)    \
						    << 32)
#define S16 0xffff0000U
#define S8 0xff000000U

/* A rule that has none of these bits goes to the overflow buffer. */
static const struct hierarchy tuple_space = {
	MAX_FUNCTIONS,
	{ TUPLE(S16, S16), TUPLE(S16, 0), TUPLE(0, S16), TUPLE(S8, S8),
	  TUPLE(S8, 0), TUPLE(0, S8) },
};

static uint32_t netmask(unsigned int length)
{
	return (uint32_t)(top_bits(length) >> IPV4_BITS);
}

static struct row_key rule_key(const struct rows *rows,
			       const struct hashfib_rule *rule)
{
	return rows_key(rows,
			TUPLE(rule->address[HASHFIB_SOURCE],
			      rule->address[HASHFIB_DESTINATION]),
			TUPLE(netmask(rule->length[HASHFIB_SOURCE]),
			      netmask(rule->length[HASHFIB_DESTINATION])));
}

static bool rule_matches(const struct hashfib_rule *rule,
			 const struct hashfib_header *header)
{
	for (enum hashfib_end end = 0; end < HASHFIB_ENDS; end++)
		if ((header->address[end] & netmask(rule->length[end])) !=
			    rule->address[end] ||
		    header->port[end] < rule->first_port[end] ||
		    header->port[end] > rule->last_port[end])
			return false;
	return !((header->protocol ^ rule->protocol) & rule->protocol_mask);
}

/* Tells whether some header matches both rules. */
static bool rules_overlap(const struct hashfib_rule *a,
			  const struct hashfib_rule *b)
{
	for (enum hashfib_end end = HASHFIB_ENDS; end-- > 0;)
		if (((a->address[end] ^ b->address[end]) &
		     netmask(MIN(a->length[end], b->length[end]))) ||
		    a->last_port[end] < b->first_port[end] ||
		    b->last_port[end] < a->first_port[end])
			return false;
	return !((a->protocol ^ b->protocol) & a->protocol_mask &
		 b->protocol_mask);
}

static bool takes_marks(const struct hashfib_classifier *c,
			const struct entry *entry)
{
	const uint8_t *length = entry->body.rule.length;
	bool is_hashed = netmask(length[HASHFIB_SOURCE]) >= S8 ||
			 netmask(length[HASHFIB_DESTINATION]) >= S8;

	return c->env.params[ROWS_I_MARK] && is_hashed;
}

static struct row_key entry_key(const struct hashfib_classifier *c,
				const struct rows *rows,
				const struct entry *entry)
{
	struct row_key key = rule_key(rows, &entry->body.rule);

	key.extra = takes_marks(c, entry) && !entry->overlaps;
	/* Rules may be placed in any order, so all take that of I-Mark. */
	if (c->env.params[ROWS_I_MARK])
		key.rank = rank_by_choices(&key);
	return key;
}

static void put(struct rows *rows, struct entry *entry,
		const struct row_key *key)
{
	size_t spare = array_first_spare(rows->array) + rows->overflow;

	if (key->probe == OVERFLOWED)
		entry->slot =
			rows_add_spare(rows, key, spare, entry->body.words);
	else
		entry->slot =
			rows_add(rows, key, key->probe, entry->body.words);
	rows->independent += key->extra;
}

static void free_rows(struct rows *rows)
{
	if (!rows->env)
		return;
	rows_release(rows);
	memory_put(&rows->env->memory, rows->array, rows->bytes);
}

static int fill(struct hashfib_classifier *c, struct rows *rows,
		struct row_key *keys)
{
	void *block;
	int error;

	for (size_t i = 0; i < c->count; i++)
		keys[i] = entry_key(c, rows, &c->entries[i]);
	error = rows_plan(rows, keys, c->count, sizeof(struct array));
	if (error)
		return error;
	block = memory_get(&c->env.memory, rows->bytes);
	if (!block)
		return -ENOMEM;
	rows_attach(rows, block);
	for (size_t i = 0; i < c->count; i++)
		put(rows, &c->entries[i], &keys[i]);
	return 0;
}

/* Builds new rows beside the old ones, so that a failure changes nothing. */
static int set_up(struct hashfib_classifier *c, bool enlarge)
{
	struct rows_spec spec = { tuple_space, RULE_WORDS, c->count, enlarge };
	size_t size = c->count * sizeof(struct row_key);
	struct row_key *keys = memory_get(&c->env.memory, size);
	struct rows rows = { 0 };
	int error = keys ? rows_init(&rows, &c->env, &spec) : -ENOMEM;

	if (!error)
		error = fill(c, &rows, keys);
	memory_put(&c->env.memory, keys, size);
	free_rows(error ? &rows : &c->rows);
	if (!error)
		c->rows = rows;
	return error;
}

static int compare_numbers(const void *left, const void *right)
{
	uint32_t a = ((const struct entry *)left)->body.rule.number;
	uint32_t b = ((const struct entry *)right)->body.rule.number;

	return (a > b) - (a < b);
}

static int compare_sources(const void *left, const void *right)
{
	const struct hashfib_rule *a = &((const struct entry *)left)->body.rule;
	const struct hashfib_rule *b =
		&((const struct entry *)right)->body.rule;

	if (a->address[HASHFIB_SOURCE] == b->address[HASHFIB_SOURCE])
		return a->length[HASHFIB_SOURCE] - b->length[HASHFIB_SOURCE];
	return a->address[HASHFIB_SOURCE] < b->address[HASHFIB_SOURCE] ? -1 : 1;
}

/* Sorted by source, a rule can overlap only later ones under its own source. */
static void count_overlaps(struct hashfib_classifier *c)
{
	struct entry *end = c->entries + c->count;

	qsort(c->entries, c->count, sizeof(*end), compare_sources);
	for (struct entry *outer = c->entries; outer < end; outer++) {
		const struct hashfib_rule *rule = &outer->body.rule;
		uint32_t last = rule->address[HASHFIB_SOURCE] |
				~netmask(rule->length[HASHFIB_SOURCE]);

		if (!takes_marks(c, outer))
			continue;
		for (struct entry *inner = outer + 1;
		     inner < end &&
		     inner->body.rule.address[HASHFIB_SOURCE] <= last;
		     inner++) {
			if (rules_overlap(rule, &inner->body.rule) &&
			    takes_marks(c, inner)) {
				outer->overlaps++;
				inner->overlaps++;
			}
		}
	}
	qsort(c->entries, c->count, sizeof(*end), compare_numbers);
}

static int reserve(struct hashfib_classifier *c, size_t count)
{
	size_t room = count + count / 4;
	struct entry *entries;

	if (count <= c->room)
		return 0;
	entries = memory_resize(&c->env.memory, c->entries,
				c->room * sizeof(*entries),
				room * sizeof(*entries));
	if (!entries)
		return -ENOMEM;
	c->entries = entries;
	c->room = room;
	return 0;
}

static int start(struct hashfib_classifier *c, const struct hashfib_opts *given,
		 const struct hashfib_rule *rules, size_t count)
{
	struct hashfib_opts named = *given;
	struct hashfib_opts opts;

	named.engine = HASHFIB_CLASSIFIER_ENGINE;
	if (options_read(&named, &opts, &c->env, NULL, 0))
		return -EINVAL;
	if (c->env.params[ROWS_MODE] == MODE_RESTRICTED)
		return -ENOTSUP;
	c->env.random = options_seed(&opts, c);
	if (reserve(c, count + 1))
		return -ENOMEM;
	for (; c->count < count; c->count++)
		c->entries[c->count] =
			(struct entry){ .body.rule = rules[c->count] };
	count_overlaps(c);
	return set_up(c, false);
}

int hashfib_classifier_new(struct hashfib_classifier **classifier,
			   const struct hashfib_opts *opts,
			   const struct hashfib_rule *rules, size_t count)
{
	struct hashfib_classifier *c = calloc(1, sizeof(*c));
	int error = c ? start(c, opts, rules, count) : -ENOMEM;

	if (error)
		hashfib_classifier_free(c);
	*classifier = error ? NULL : c;
	return error;
}

void hashfib_classifier_free(struct hashfib_classifier *classifier)
{
	if (!classifier)
		return;
	free_rows(&classifier->rows);
	memory_put(&classifier->env.memory, classifier->entries,
		   classifier->room * sizeof(struct entry));
	free(classifier);
}

/* Returns the first entry whose number is not below `number`. */
static struct entry *seek(const struct hashfib_classifier *c, uint32_t number)
{
	size_t first = 0;
	size_t end = c->count;

	while (first < end) {
		size_t middle = first + (end - first) / 2;

		if (c->entries[middle].body.rule.number < number)
			first = middle + 1;
		else
			end = middle;
	}
	return &c->entries[first];
}

static void refresh_mark(struct hashfib_classifier *c,
			 const struct entry *entry)
{
	struct row_key key = entry_key(c, &c->rows, entry);
	uint64_t head = *array_head(c->rows.array, entry->slot);

	c->rows.independent += key.extra - head_extra(head);
	rows_write_head(&c->rows, entry->slot,
			head_of(key.bits, key.extra, head_probe(head)));
}

/* Updates the rules that overlap a new or removed one, and counts them. */
static uint32_t update_overlaps(struct hashfib_classifier *c,
				const struct entry *entry, int change)
{
	uint32_t overlaps = 0;

	for (size_t i = 0; i < c->count && takes_marks(c, entry); i++) {
		struct entry *other = &c->entries[i];

		if (other == entry || !takes_marks(c, other) ||
		    !rules_overlap(&entry->body.rule, &other->body.rule))
			continue;
		other->overlaps += change;
		refresh_mark(c, other);
		overlaps++;
	}
	return overlaps;
}

static union body slot_body(const struct array *array, size_t slot)
{
	union body body;

	memcpy(body.words, array_body(array, slot), sizeof(body));
	return body;
}

/* The overflow buffer's last rule fills the gap that another has left. */
static void close_gap(struct hashfib_classifier *c, size_t gap)
{
	const struct array *array = c->rows.array;
	size_t last = array_first_spare(array) + c->rows.overflow;
	union body body = slot_body(array, last);

	if (gap == last)
		return;
	rows_write(&c->rows, gap, *array_head(array, last), body.words);
	rows_write_head(&c->rows, last, HEAD_EMPTY);
	seek(c, body.rule.number)->slot = gap;
}

bool hashfib_classifier_delete(struct hashfib_classifier *classifier,
			       uint32_t number)
{
	struct hashfib_classifier *c = classifier;
	struct entry *end = c->entries + c->count;
	struct entry *entry = seek(c, number);
	struct row_key key;

	if (entry == end || entry->body.rule.number != number)
		return false;
	key = entry_key(c, &c->rows, entry);
	update_overlaps(c, entry, -1);
	rows_remove(&c->rows, &key, entry->slot, HEAD_EMPTY);
	c->rows.independent -= key.extra;
	if (entry->slot >= array_first_spare(c->rows.array))
		close_gap(c, entry->slot);
	memmove(entry, entry + 1, (end - entry - 1) * sizeof(*entry));
	c->count--;
	return true;
}

static int make_room(struct hashfib_classifier *c)
{
	bool loaded = rows_at_capacity(&c->rows);
	int error;

	if (!loaded && rows_has_spare(&c->rows))
		return 0;
	error = set_up(c, true);
	if (!error)
		c->env.counters[loaded ? FIGURE_GROWTH : FIGURE_FORCED]++;
	return error;
}

int hashfib_classifier_set(struct hashfib_classifier *classifier,
			   const struct hashfib_rule *rule)
{
	struct hashfib_classifier *c = classifier;
	int error = reserve(c, c->count + 1);
	struct entry *entry;
	struct row_key key;

	/* Room is made first, so that a replacement cannot fail halfway. */
	if (!error)
		error = make_room(c);
	if (error)
		return error;
	hashfib_classifier_delete(c, rule->number);
	entry = seek(c, rule->number);
	memmove(entry + 1, entry,
		(c->entries + c->count - entry) * sizeof(*entry));
	c->count++;
	*entry = (struct entry){ .body.rule = *rule };
	entry->overlaps = update_overlaps(c, entry, 1);
	key = entry_key(c, &c->rows, entry);
	key.probe = rows_first_room(&c->rows, &key);
	put(&c->rows, entry, &key);
	return 0;
}

/* Tells whether the slot's rule matches, and keeps its number if it is best. */
static bool try_slot(const struct array *array, size_t slot,
		     const struct hashfib_header *header, uint32_t *best)
{
	union body body = slot_body(array, slot);

	if (!rule_matches(&body.rule, header))
		return false;
	if (*best == HASHFIB_NO_RULE || body.rule.number < *best)
		*best = body.rule.number;
	return true;
}

uint32_t hashfib_classifier_match(struct hashfib_classifier *classifier,
				  const struct hashfib_header *header)
{
	const struct array *array = classifier->rows.array;
	uint64_t bits = TUPLE(header->address[HASHFIB_SOURCE],
			      header->address[HASHFIB_DESTINATION]);
	uint32_t best = HASHFIB_NO_RULE;
	bool marked = false;

	for (unsigned int probe = 0; probe < array->probes && !marked;
	     probe++) {
		struct scan scan;

		classifier->fetches += scan_start(&scan, array, probe, bits);
		while (!marked && scan_next(&scan))
			marked = try_slot(array, scan.slot, header, &best) &&
				 head_extra(scan.head);
	}
	for (size_t i = 0; i < classifier->rows.overflow; i++)
		try_slot(array, array_first_spare(array) + i, header, &best);
	classifier->hits += best != HASHFIB_NO_RULE;
	classifier->misses += best == HASHFIB_NO_RULE;
	return best;
}

int hashfib_classifier_stats(const struct hashfib_classifier *classifier,
			     struct hashfib_report **report)
{
	static const enum figure resetups[] = { FIGURE_FORCED, FIGURE_GROWTH };
	const struct hashfib_classifier *c = classifier;
	uint64_t lookups = c->hits + c->misses;

	*report = report_new();
	if (!*report)
		return -ENOMEM;
	report_number(*report, FIGURE_LOOKUP_BYTES, c->rows.bytes);
	report_number(*report, FIGURE_LOOKUPS, lookups);
	report_number(*report, FIGURE_HITS, c->hits);
	report_number(*report, FIGURE_MISSES, c->misses);
	report_number(*report, FIGURE_BUCKET_FETCHES, c->fetches);
	report_real(*report, FIGURE_BUCKET_FETCHES_MEAN,
		    (double)c->fetches / (double)MAX(lookups, 1));
	report_some_counters(*report, c->env.counters, resetups,
			     ARRAY_SIZE(resetups));
	rows_stats(&c->rows, *report);
	return 0;
}
