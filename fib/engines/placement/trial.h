/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A placement trial runs a scheme alone, on plain keys and in a fixed geometry,
 * which is how the papers measure it.  Only the hashfib command of the same
 * release may use this: the header is not installed, and may change.
 */
#ifndef HASHFIB_PLACEMENT_TRIAL_H
#define HASHFIB_PLACEMENT_TRIAL_H

#include "fib/hashfib.h"

struct hashfib_trial;

/* Members that a scheme has no use for are ignored. */
struct hashfib_trial_opts {
	const char *scheme; /* an engine's name */
	uint32_t buckets;
	/*
	 * The slots of a bucket, up to 32.  With 0 the keys are only spread as
	 * evenly as the scheme can, and the report's bucketSize is the load of
	 * the fullest bucket, up to 255.  Such a trial takes no updates.
	 */
	uint32_t bucket_size;
	uint32_t capacity;   /* the most keys at any time; 0: those given */
	uint32_t entries;    /* the HIT's l, or the index's x */
	uint32_t entry_bits; /* AP-Hash's e, or up to 24 for DM-hash */
	uint32_t ways;	     /* DM-hash's k, or d-left's d */
	uint32_t candidates; /* DM-hash: the values tried; 0 tries all */
	/* Runs DM-hash as published: the XOR alone picks the bucket. */
	bool xor_alone;
	uint64_t seed;
};

/*
 * Sets up a trial from `count` keys.  A key may occur several times.  Each
 * occurrence is a record, and they share a bucket unless the scheme is d-left.
 * Returns 0, -EINVAL for bad options, -ENOMEM, or -ENOSPC if the keys do not
 * fit under any of a few seeds.
 */
int hashfib_trial_new(struct hashfib_trial **trial,
		      const struct hashfib_trial_opts *opts,
		      const uint64_t *keys, size_t count);
void hashfib_trial_free(struct hashfib_trial *trial);

/*
 * Adds a record, with a forced re-setup if need be.  Returns 0, -ENOSPC,
 * -ENOMEM, or -EINVAL if the trial takes no updates.  A failure changes
 * nothing.
 */
int hashfib_trial_insert(struct hashfib_trial *trial, uint64_t key);
/* Removes one record of the key.  Returns false if there is none. */
bool hashfib_trial_delete(struct hashfib_trial *trial, uint64_t key);
/* Looks the key up as a reader would. */
bool hashfib_trial_contains(const struct hashfib_trial *trial, uint64_t key);

/*
 * Reports `load`, the group `balance`, and the writer's counters.  Deletions
 * count only in updates/withdrawn, so `work` is that of the inserts.  Returns 0
 * or -ENOMEM.  The caller frees the report.
 */
int hashfib_trial_stats(const struct hashfib_trial *trial,
			struct hashfib_report **report);

#endif
