/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads single figures from a table's statistics. */
#include <string.h>

#include "tools/common/figures.h"
#include "tools/common/message.h"

struct hashfib_report *figures_take(const struct hashfib *fib)
{
	struct hashfib_report *report;
	int error = hashfib_stats(fib, &report);

	if (error)
		die("cannot report: %s", hashfib_strerror(error));
	return report;
}

uint64_t figures_value(const struct hashfib_report *report, const char *group,
		       const char *name)
{
	const struct hashfib_figure *figure =
		hashfib_report_find(report, group, name);

	return figure ? figure->value : 0;
}

/* Each update that changed a route is counted in exactly one of the "steps". */
static uint64_t changes(const struct hashfib_report *report)
{
	const struct hashfib_figure *figure;
	uint64_t sum = 0;

	for (size_t i = 0; (figure = hashfib_report_figure(report, i)); i++)
		if (strcmp(figure->group, "steps") == 0)
			sum += figure->value;
	return sum;
}

double figures_per_update(const struct hashfib_report *report, const char *name)
{
	uint64_t updates = changes(report);

	if (!updates)
		return 0;
	return (double)figures_value(report, "work", name) / (double)updates;
}

uint64_t figures_greatest(const struct hashfib_figure *histogram)
{
	size_t end = histogram ? histogram->bins : 0;

	while (end && !histogram->counts[end - 1])
		end--;
	return end ? end - 1 : 0;
}
