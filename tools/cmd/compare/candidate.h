/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A candidate is an engine with values for some of its parameters.  Each one
 * gives a row of the comparison.
 */
#ifndef HASHFIB_CMD_COMPARE_CANDIDATE_H
#define HASHFIB_CMD_COMPARE_CANDIDATE_H

#include "tools/common/options.h"

#define MAX_SETTINGS 16

struct setting {
	const char *name;
	uint32_t value;
};

struct candidate {
	const char *label; /* as the user wrote it */
	const char *engine;
	/*
	 * Lists the parameters of the engine or, with a paper's keys, those of
	 * its placement scheme.
	 */
	const struct hashfib_param_info *(*param_at)(const char *engine,
						     size_t index);
	struct setting settings[MAX_SETTINGS];
	size_t count;
};

/* Parses `label`, which is ENGINE[:NAME=VALUE,...], and dies if it is wrong. */
void candidate_parse(struct candidate *candidate);

/* Returns the parameter of this name, or NULL if the candidate has none. */
const struct hashfib_param_info *
candidate_param(const struct candidate *candidate, struct span name);

/*
 * Sets a parameter, if the candidate has it and it is not set yet.  Returns
 * true if it did.  Dies if the value is outside the parameter's range.
 */
bool candidate_offer(struct candidate *candidate, struct span name,
		     struct span value);

/* Returns the value that was set, or else the default, or else 0. */
uint32_t candidate_value(const struct candidate *candidate, const char *name);

/*
 * Formats the parameters that were set, as hashfib_opts.geometry takes them.
 * With `presets`, the others are included too.  The caller frees the result.
 */
char *candidate_geometry(const struct candidate *candidate, bool presets);

#endif
