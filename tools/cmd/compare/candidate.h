/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An engine with values for some of its parameters: a row of the comparison. */
#ifndef HASHFIB_CMD_COMPARE_CANDIDATE_H
#define HASHFIB_CMD_COMPARE_CANDIDATE_H

#include "tools/common/options.h"
#include "tools/common/span.h"

#define MAX_SETTINGS 16

struct setting {
	const char *name;
	uint32_t value;
};

struct candidate {
	const char *label; /* as the user wrote it */
	const char *engine;
	/* The parameters of an engine, or of its scheme on a paper's keys. */
	const struct hashfib_param_info *(*param_at)(const char *engine,
						     size_t index);
	struct setting settings[MAX_SETTINGS];
	size_t count;
};

/* Reads `label`, which is ENGINE[:NAME=VALUE,...], or dies. */
void candidate_parse(struct candidate *candidate);

/* NULL if the entrant has no such parameter. */
const struct hashfib_param_info *
candidate_param(const struct candidate *candidate, struct span name);

/*
 * Sets a parameter that the entrant has and that is not set yet, and tells
 * whether it did.  Dies on a value that is not in the parameter's range.
 */
bool candidate_offer(struct candidate *candidate, struct span name,
		     struct span value);

/* The value that was set, else the preset, else 0. */
uint32_t candidate_value(const struct candidate *candidate, const char *name);

/*
 * The parameters that were set, and with `presets` the others too, as
 * hashfib_opts.geometry takes them; to be freed.
 */
char *candidate_geometry(const struct candidate *candidate, bool presets);

#endif
