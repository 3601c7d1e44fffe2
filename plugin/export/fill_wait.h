/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * When a new zebra's tables count as filled, so that readers leave those of its
 * predecessor.  Main thread only.
 */
#ifndef HASHFIB_PLUGIN_EXPORT_FILL_WAIT_H
#define HASHFIB_PLUGIN_EXPORT_FILL_WAIT_H

#include "plugin/export/publish.h"

/* Notes the predecessor's tables, before publisher_open() removes them. */
void fill_wait_begin(const struct publisher_opts *opts);

/*
 * Under the mirrors' lock, these leave a successor those notes, in case this
 * zebra does not get as far, and word of whether routing daemons are in use.
 */
void fill_wait_save(void);
void fill_wait_note_daemons(void);

/* A round judges each table, and then tells whether all are there and filled.
 */
void fill_wait_begin_round(void);
bool fill_wait_is_filled(struct published *shared,
			 const struct publication_id *id, uint64_t prefixes);
bool fill_wait_end_round(void);

/* Forgets the predecessor. */
void fill_wait_end(void);

#endif
