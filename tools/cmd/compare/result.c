/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Derives the measures of a comparison from the library's statistics. */
#include <math.h>
#include <stdlib.h>

#include "tools/cmd/compare/result.h"

void result_release(struct result *result)
{
	free(result->geometry);
	free(result->error);
}

double report_value(const struct hashfib_report *report, const char *group,
		    const char *name)
{
	const struct hashfib_figure *figure =
		hashfib_report_find(report, group, name);

	return figure ? (double)figure->value : NAN;
}

double report_either(const struct hashfib_report *report, const char *group,
		     const char *name, const char *other)
{
	double value = report_value(report, group, name);

	return isnan(value) ? report_value(report, group, other) : value;
}

struct work report_work(const struct hashfib_report *report)
{
	double slots = report_value(report, "work", "bucketsProbed") *
			       report_value(report, "balance", "bucketSize") +
		       report_value(report, "work", "mappingReads");

	return (struct work){
		slots * SLOT_BITS,
		report_value(report, "work", "bytesWritten") * CHAR_BIT,
	};
}

double report_choices(const struct hashfib_report *report)
{
	double choices = report_value(report, "balance", "choices");

	return isnan(choices) ? 1 : choices;
}

void result_take(struct result *result, const struct hashfib_report *report,
		 size_t prefixes)
{
	double *measures = result->measures;

	measures[MEASURE_PREFIXES] = (double)prefixes;
	measures[MEASURE_BUCKETS] = report_value(report, "balance", "buckets");
	measures[MEASURE_BUCKET_SIZE] =
		report_value(report, "balance", "bucketSize");
	measures[MEASURE_INDEX_BITS] =
		report_either(report, "balance", "indexBits", "onChipBits") /
		(double)prefixes;
	measures[MEASURE_OVERFLOW] =
		PERCENT * report_value(report, "balance", "overflowKeys") /
		(double)prefixes;
	/*
	 * The SRAM model fits only placement schemes, which report an index
	 * size.
	 */
	if (hashfib_report_find(report, "balance", "indexBits"))
		measures[MEASURE_SRAM_RATE] = SRAM_READS /
					      report_choices(report) /
					      measures[MEASURE_BUCKET_SIZE];
}

void result_take_work(struct result *result, struct work work, size_t inserts)
{
	result->measures[MEASURE_INSERT_BITS_FETCHED] =
		work.fetched / (double)inserts;
	result->measures[MEASURE_INSERT_BITS_WRITTEN] =
		work.written / (double)inserts;
}
