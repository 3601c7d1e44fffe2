/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part "caps": updates near a memory cap.  The router's table is inserted
 * under a cap that is a share of the most it takes without one.  The inserts go
 * on after a refusal, and then random routes come, change and go.  A refused
 * update has to be cheap, and to leave every answer as it was.
 */
#include <errno.h>

#include "bench.h"

enum {
	ROUTES_PER_CHURN_UPDATE = 4,
	WITHDRAW_PERCENT = 50,
};

static const size_t cap_percents[] = { 50, 70, 90, 100 };

struct budget {
	ptrdiff_t used;
	ptrdiff_t peak;
	ptrdiff_t cap;
};

struct capped {
	struct budget budget;
	struct side *side;
	/* The reference gets only the updates that the table accepted. */
	struct reference reference;
	/* The counts for the row that is being measured. */
	struct tally {
		size_t updates;
		size_t refused;
		uint64_t total_ns;
		uint64_t slowest_ns;
	} tally;
};

static bool account(void *arg, ptrdiff_t bytes)
{
	struct budget *budget = arg;

	if (bytes > 0 && bytes > budget->cap - budget->used)
		return false;
	budget->used += bytes;
	if (budget->used > budget->peak)
		budget->peak = budget->used;
	return true;
}

/* The budget starts without a cap. */
static struct side *accounted_side(const struct settings *settings,
				   const struct table *table,
				   struct budget *budget)
{
	struct hashfib_opts opts = settings->opts;

	*budget = (struct budget){ .cap = PTRDIFF_MAX };
	opts.account = account;
	opts.account_arg = budget;
	return hashfib_side_new(table, &opts);
}

static void update(struct capped *capped, const struct route *route)
{
	struct route *held = reference_find(&capped->reference, route);
	struct tally *tally = &capped->tally;
	struct hashfib *fib = hashfib_side_table(capped->side);
	uint64_t start = cpu_ns();
	int result = route_apply(fib, route);
	uint64_t took = cpu_ns() - start;

	tally->updates++;
	tally->total_ns += took;
	if (took > tally->slowest_ns)
		tally->slowest_ns = took;
	if (result == -ENOMEM || result == -ENOSPC) {
		tally->refused++;
		return;
	}
	must(result, "an update");
	held->value = route->value;
}

/* An absent route is added; a present one is withdrawn or changed. */
static void churn(struct capped *capped, uint64_t *random)
{
	const struct table *all = &capped->reference.table;

	for (size_t i = 0; i <= all->count / ROUTES_PER_CHURN_UPDATE; i++) {
		struct route route =
			all->routes[random_below(random, all->count)];

		if (route.value != HASHFIB_NO_ROUTE &&
		    random_chance(random, WITHDRAW_PERCENT))
			route.value = HASHFIB_NO_ROUTE;
		else
			route_change(&route, all->values, random);
		update(capped, &route);
	}
}

static void report_phase(struct capped *capped, size_t percent,
			 const char *phase)
{
	const char *family = capped->reference.table.name;
	const struct tally *tally = &capped->tally;
	double slowest_ms = (double)tally->slowest_ns / NS_PER_MS;
	double seconds = (double)tally->total_ns / NS_PER_SECOND;
	const struct cell cells[] = {
		TEXT_CELL("family", family),
		COUNT_CELL("capPercent", percent),
		COUNT_CELL("capBytes", capped->budget.cap),
		TEXT_CELL("phase", phase),
		COUNT_CELL("updates", tally->updates),
		COUNT_CELL("refused", tally->refused),
		COUNT_CELL("prefixes",
			   hashfib_count(hashfib_side_table(capped->side))),
		COUNT_CELL("updatesPerSecond",
			   (double)tally->updates / seconds),
		REAL_CELL("slowestMs", slowest_ms),
	};

	report_checked(cells, ARRAY_SIZE(cells),
		       reference_check_table(&capped->reference, capped->side));
	report_target(family, slowest_ms, AT_MOST, SLOWEST_UPDATE_MS,
		      "cap of %zu%%, %s: slowest update, in ms", percent,
		      phase);
	capped->tally = (struct tally){ 0 };
}

static void measure_cap(const struct settings *settings,
			const struct table *table, ptrdiff_t needed,
			size_t percent)
{
	uint64_t random = settings->opts.seed;
	struct table empty = table_like(table);
	struct capped capped = { 0 };

	capped.side = accounted_side(settings, &empty, &capped.budget);
	capped.budget.cap = needed * (ptrdiff_t)percent / PERCENT;
	reference_init(&capped.reference, &empty, table);
	for (size_t i = 0; i < table->count; i++)
		update(&capped, &table->routes[i]);
	report_phase(&capped, percent, "fill");
	churn(&capped, &random);
	report_phase(&capped, percent, "churn");
	reference_release(&capped.reference);
	hashfib_side_free(capped.side);
}

void measure_caps(const struct settings *settings, const struct input *input)
{
	struct budget uncapped;

	hashfib_side_free(accounted_side(settings, &input->router, &uncapped));
	for (size_t i = 0; i < ARRAY_SIZE(cap_percents); i++)
		measure_cap(settings, &input->router, uncapped.peak,
			    cap_percents[i]);
}
