/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a command asks for, and the tables that this means.  Main thread only:
 * the names of VRFs and interfaces are zebra's.
 */
#ifndef HASHFIB_PLUGIN_MIRROR_SELECTION_H
#define HASHFIB_PLUGIN_MIRROR_SELECTION_H

#include "plugin/mirror/mirror.h"

/* A VRF's or interface's name, every byte of it spelt as \xNN at worst. */
struct view_name {
	char text[4 * VRF_NAMSIZ + 1];
};

struct view {
	/* NULL for every VRF. */
	const struct vrf *vrf;
	/* 0 for the VRF's own table, or for all if the view has many. */
	uint32_t table;
	bool all_tables;
	bool skip_family[MIRROR_FAMILIES];
	/* The groups of figures; NULL for a summary in text, all in JSON. */
	const char *const *groups;
	/* Whether text begins with a verdict and the room left. */
	bool health;
	/* The address to look up instead of giving figures, or NULL. */
	const struct prefix *address;
};

/* Whether the output is a list of tables, however many there are just now. */
static inline bool view_is_list(const struct view *view)
{
	return !view->vrf || view->all_tables;
}

bool view_chooses(const struct view *view, const struct mirror_id *id);

/* Calls `visit` for each table until it fails; returns 0 or the error. */
int view_each(const struct view *view,
	      int (*visit)(void *arg, const struct view *view,
			   const struct mirror_id *id),
	      void *arg);

struct mirror_id view_main_table(const struct vrf *vrf);

/* Names in printable ASCII; "#N" for a VRF or interface that has gone. */
struct view_name view_spell(const char *raw);
struct view_name view_vrf_name(vrf_id_t vrf);
struct view_name view_interface_name(const struct hop *hop);

struct view_address {
	char text[PREFIX_STRLEN];
};

struct view_address view_address(int family, const void *address);
struct view_address view_prefix(const struct prefix *prefix);

#endif
