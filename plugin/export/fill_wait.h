/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Decides when the tables of a new zebra count as filled, which is when readers
 * leave those of the previous zebra.  Only the main thread may call these
 * functions.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_FILL_WAIT_H
#define HASHFIB_PLUGIN_EXPORT_FILL_WAIT_H

#include "plugin/export/publish.h"

/*
 * Notes the sizes of the previous zebra's tables.  This must come before
 * publisher_open(), which removes them.
 */
void fill_wait_begin(const struct publisher_opts *opts);

/*
 * These write files for the next zebra, and need the mirrors' lock held.  The
 * second records whether routing daemons are in use.  The first also saves the
 * noted sizes, so that a zebra which dies half filled does not become the
 * measure for the next.
 */
void fill_wait_save(void);
void fill_wait_note_daemons(void);

/*
 * A round calls fill_wait_is_filled() for each table, with the mirrors' lock
 * held.  Its end tells whether all awaited tables exist and are filled.
 */
void fill_wait_begin_round(void);
bool fill_wait_is_filled(struct published *shared,
			 const struct publication_id *id, uint64_t prefixes);
bool fill_wait_end_round(void);

/* Forgets the previous zebra's tables. */
void fill_wait_end(void);

#endif
