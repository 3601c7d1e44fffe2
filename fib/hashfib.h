/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * libhashfib: longest-prefix match for IPv4 and IPv6 on hash tables.
 *
 *	struct hashfib *fib;
 *	struct hashfib_reader *reader;
 *	struct in_addr net, host;
 *
 *	inet_pton(AF_INET, "192.0.2.0", &net);
 *	inet_pton(AF_INET, "192.0.2.1", &host);
 *	hashfib_new(&fib, HASHFIB_IPV4, NULL);
 *	hashfib_insert(fib, &net, 24, 7, NULL);
 *	hashfib_reader_new(&reader, fib);
 *	hashfib_lookup(reader, &host);		(gives 7)
 *	hashfib_reader_free(reader);
 *	hashfib_free(fib);
 *
 * Addresses are in network byte order and need no alignment: 4 bytes in an
 * IPv4 table, 16 in an IPv6 one.  A function that can fail returns a negative
 * errno value and leaves the table as it was.  Nothing here prints or exits.
 *
 * Threads: calls that take a table are the writer's, and must not overlap one
 * another.  The hashfib_reader_*() and hashfib_lookup*() calls may run at any
 * time beside them, each reader in one thread at a time.
 */
#ifndef HASHFIB_H
#define HASHFIB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct hashfib;
struct hashfib_reader;
struct hashfib_report;

/* The answer for an address that no route covers; never a route's value. */
#define HASHFIB_NO_ROUTE UINT32_MAX

enum hashfib_family {
	HASHFIB_IPV4 = 4,
	HASHFIB_IPV6 = 6,
};

const char *hashfib_version(void);

/* Words for a negative result of any function here. */
const char *hashfib_strerror(int error);

/*
 * Engines and their geometry.  The library owns the structures that it hands
 * out by pointer, and may add members at their end.
 */

struct hashfib_engine_info {
	const char *name;
	const char *summary;
};

struct hashfib_param_info {
	const char *name; /* such as "bucket-size" */
	const char *summary;
	uint32_t min;
	uint32_t max;
	/*
	 * The value in force unless one is given.  But ap-hash-e uses
	 * bucket-size, hit-size and hit-bits only if one of the three is given,
	 * which selects the paper's geometry in place of its own.
	 */
	uint32_t preset;
};

/* The engines in turn, the default one first; NULL past the last. */
const struct hashfib_engine_info *hashfib_engine_at(size_t index);

/* An engine's parameters in turn; NULL past the last.  NULL is the default. */
const struct hashfib_param_info *hashfib_param_at(const char *engine,
						  size_t index);

/* Tables */

struct hashfib_opts {
	/* sizeof(struct hashfib_opts); members left zero take their default. */
	size_t size;
	const char *engine;
	/* The engine's parameters, as "bucket-size=4,hit-bits=2". */
	const char *geometry;
	/* Hash seeds derive from `seed` if `fixed_seed`, else are random. */
	uint64_t seed;
	bool fixed_seed;
	/*
	 * Called with a positive size before each allocation, which fails with
	 * -ENOMEM if this returns false, and with a negative size after each
	 * release; reports are left out.  hashfib_reader_new() calls it from
	 * its caller's thread.
	 */
	bool (*account)(void *arg, ptrdiff_t bytes);
	void *account_arg;
};

/* 0 if hashfib_new() takes `opts`; else -EINVAL, with the cause in `why`. */
int hashfib_opts_check(const struct hashfib_opts *opts, char *why,
		       size_t why_size);

/* Makes an empty table.  `opts` may be NULL, and is not kept. */
int hashfib_new(struct hashfib **fib, enum hashfib_family family,
		const struct hashfib_opts *opts);

/* Frees a table, and any of its readers that are left.  NULL is allowed. */
void hashfib_free(struct hashfib *fib);

enum hashfib_change {
	HASHFIB_ADDED,
	HASHFIB_REPLACED,
	HASHFIB_UNCHANGED,
	HASHFIB_WITHDRAWN,
	HASHFIB_ABSENT,
};

/*
 * Add or replace, and delete, a route.  Both return an enum hashfib_change,
 * and put the prefix's earlier value, or HASHFIB_NO_ROUTE, in `old` if given.
 *
 * -EINVAL: the length is too great, a bit beyond it is set, or the value is
 *	    HASHFIB_NO_ROUTE.
 * -ENOMEM: out of memory; a deletion can need some too.
 * -ENOSPC: the geometry cannot hold the routes.
 */
int hashfib_insert(struct hashfib *fib, const void *prefix, unsigned int length,
		   uint32_t value, uint32_t *old);
int hashfib_delete(struct hashfib *fib, const void *prefix, unsigned int length,
		   uint32_t *old);

/* Rebuilds the lookup structure to fit its routes: a manual re-setup. */
int hashfib_resetup(struct hashfib *fib);

/*
 * A large table's other re-setups go in steps, one with each update, and
 * hashfib_resetup_start() begins a manual one that way.  hashfib_resetup_step()
 * takes a step of about a millisecond without an update: call it when idle.  It
 * returns 1 while more remains, 0 once nothing does, or the error that ended a
 * re-setup.  The last few steps come after the switch, and move the new memory
 * to huge pages.  A small table, or an engine without steps, is done in one go.
 */
int hashfib_resetup_start(struct hashfib *fib);
int hashfib_resetup_step(struct hashfib *fib);

/* The routes as given.  These read the route store, and count no lookup. */

size_t hashfib_count(const struct hashfib *fib);

/* The value of exactly this prefix, or HASHFIB_NO_ROUTE. */
uint32_t hashfib_get(const struct hashfib *fib, const void *prefix,
		     unsigned int length);

/* The value and length of the longest match, or HASHFIB_NO_ROUTE. */
uint32_t hashfib_match(const struct hashfib *fib, const void *address,
		       unsigned int *length);

typedef void hashfib_visit_fn(void *arg, const void *prefix,
			      unsigned int length, uint32_t value);

/*
 * Visits a few routes, in no order, and returns the cursor that goes on from
 * there.  Start at 0; 0 comes back at the end.  The table may change between
 * calls, though not within `visit`: a route that stays throughout is visited
 * once, and no prefix twice.
 */
uint64_t hashfib_scan(const struct hashfib *fib, uint64_t cursor,
		      hashfib_visit_fn *visit, void *arg);

/*
 * Lookups.  They take no lock and never hold up the writer.  Each answer was
 * right at some moment during the call.
 */

int hashfib_reader_new(struct hashfib_reader **reader, struct hashfib *fib);
void hashfib_reader_free(struct hashfib_reader *reader);

uint32_t hashfib_lookup(struct hashfib_reader *reader, const void *address);

/* `addresses` is a packed array that does not overlap `values`. */
void hashfib_lookup_bulk(struct hashfib_reader *reader, const void *addresses,
			 size_t count, uint32_t *values);

/* The kernels that this processor runs, fastest first; NULL past the last. */
const char *hashfib_kernel_at(size_t index);

/* A reader starts with the fastest.  -ENOTSUP for a name not listed above. */
int hashfib_reader_set_kernel(struct hashfib_reader *reader, const char *name);

/*
 * Live tables: those that zebra publishes with share=on, read from any process
 * (docs/live.md).  A live reader takes the calls above, and
 * hashfib_reader_free() closes it.  It follows re-setups, rebuilds and zebra's
 * successor by itself.
 */

struct hashfib_live_opts {
	/* sizeof(struct hashfib_live_opts); members left zero are defaults. */
	size_t size;
	const char *directory; /* the module's dir=; /run/hashfib */
	const char *pathspace; /* zebra's -N */
	/* A VRF's name or a table's id, not both; the main table. */
	const char *vrf;
	uint32_t table;
	/* The reader's name in zebra's statistics; the program's. */
	const char *name;
};

enum hashfib_live_state {
	HASHFIB_LIVE_CURRENT,
	/* Zebra is still filling the table, so routes may be missing. */
	HASHFIB_LIVE_FILLING,
	/* Zebra no longer has the table, so no address has a route. */
	HASHFIB_LIVE_REMOVED,
	/* In these, the answers are those of the last state that was seen. */
	HASHFIB_LIVE_OUT_OF_SYNC,
	HASHFIB_LIVE_UNAVAILABLE,
	HASHFIB_LIVE_GONE,
};

struct hashfib_live_info {
	enum hashfib_live_state state;
	const char *state_name; /* such as "current" or "out-of-sync" */
	const char *reason;	/* a few words more, or "" */
	enum hashfib_family family;
	const char *vrf; /* "" for a table that is no VRF's own */
	uint32_t table;
	const char *engine;
	uint32_t pid;	   /* zebra's */
	uint64_t prefixes; /* up to a second old */
};

/*
 * `opts` may be NULL, and is not kept.  On failure `why`, which may be NULL,
 * names the file and the cause.
 *
 * -ENOENT: nothing is published there, or not this table.
 * -EACCES: the caller is not in the readers' group.
 * -EAGAIN: zebra has the table, but cannot publish it at present.
 * -EPROTO: a file is foreign, or has another layout version.
 * -EBADMSG: a file is damaged or cut off.
 */
int hashfib_live_open(struct hashfib_reader **reader,
		      enum hashfib_family family,
		      const struct hashfib_live_opts *opts, char *why,
		      size_t why_size);

/*
 * Looks whether zebra is there, catches up with it, and sends it the reader's
 * counts, as lookups do once a second.  The result lasts until the reader's
 * next call; it is NULL for a reader that is not live.
 */
const struct hashfib_live_info *
hashfib_live_poll(struct hashfib_reader *reader);

typedef void hashfib_live_visit_fn(void *arg,
				   const struct hashfib_live_info *info);

/* Visits every published table, in no order.  Fails as opening does. */
int hashfib_live_list(const struct hashfib_live_opts *opts,
		      hashfib_live_visit_fn *visit, void *arg, char *why,
		      size_t why_size);

enum hashfib_action {
	HASHFIB_FORWARD,
	HASHFIB_BLACKHOLE,
	HASHFIB_REJECT,
	HASHFIB_PROHIBIT,
};

/* What a next hop's `words` hold. */
enum hashfib_encap {
	HASHFIB_ENCAP_NONE,
	HASHFIB_ENCAP_MPLS,	 /* labels, outermost first */
	HASHFIB_ENCAP_VNI,	 /* a VXLAN network identifier */
	HASHFIB_ENCAP_SRV6,	 /* segments, four words each, as addresses */
	HASHFIB_ENCAP_SEG6LOCAL, /* an SRv6 endpoint's action */
};

struct hashfib_next_hop {
	uint8_t gateway[16];
	uint32_t ifindex;
	uint32_t vrf_id;
	uint32_t weight; /* 0 counts as 1 */
	uint8_t family;	 /* the gateway's enum hashfib_family; 0 without one */
	uint8_t action;	 /* an enum hashfib_action */
	uint8_t onlink;
	uint8_t encap; /* an enum hashfib_encap */
	uint32_t word_count;
	const uint32_t *words;
};

struct hashfib_next_hops {
	size_t count; /* at least 1 */
	const struct hashfib_next_hop *const *hop;
};

/* Dates the values of the reader's latest lookup call, for that reader. */
uint64_t hashfib_live_generation(const struct hashfib_reader *reader);

/*
 * The next hops that `value` stood for in the lookup of that `generation`.
 * They are a copy, which lasts until the reader next resolves a value.
 *
 * -ESTALE: the value has since been given to other next hops; look up again.
 * -ENOENT: the value is HASHFIB_NO_ROUTE.
 * -EINVAL: the reader is not live.
 * -EBADMSG, -ENOMEM
 */
int hashfib_live_resolve(struct hashfib_reader *reader, uint64_t generation,
			 uint32_t value, const struct hashfib_next_hops **hops);

/* The member that a flow takes; each gets its weight's share of the hashes. */
const struct hashfib_next_hop *
hashfib_next_hops_pick(const struct hashfib_next_hops *hops,
		       uint32_t flow_hash);

/*
 * Reports: a snapshot of named figures, from which text, JSON and YANG are
 * rendered.  A report does not refer to its table, so any thread may read it.
 */

enum hashfib_figure_type {
	HASHFIB_COUNTER,   /* `value`: rises until the statistics are cleared */
	HASHFIB_GAUGE,	   /* `value` */
	HASHFIB_REAL,	   /* `real` */
	HASHFIB_TEXT,	   /* `text` */
	HASHFIB_HISTOGRAM, /* `bins`, `counts` and `ideal` */
};

struct hashfib_figure {
	/* "" or such as "updates"; a group's figures follow one another. */
	const char *group;
	const char *name;	 /* such as "lookupBytes" */
	const char *label;	 /* a few words, for a line of text */
	const char *description; /* a sentence */
	const char *unit;	 /* a plural such as "bytes", or "" */
	enum hashfib_figure_type type;
	uint64_t value;
	double real;
	const char *text;
	/* counts[i] things have measure i; `ideal` is what to compare with. */
	size_t bins;
	const uint64_t *counts;
	const double *ideal;
};

struct hashfib_resetup_info {
	uint64_t number;      /* from 1, since the statistics were cleared */
	const char *cause;    /* "forced", "growth" or "manual" */
	const char *reason;   /* a few words more */
	uint64_t time_ns;     /* when it ended, since the Unix epoch */
	uint64_t duration_ns; /* how long it took */
	uint64_t prefixes;
};

/* The table's statistics; the time that this takes is independent of size. */
int hashfib_stats(const struct hashfib *fib, struct hashfib_report **report);

/* Zeroes the counters and forgets the re-setups. */
void hashfib_stats_clear(struct hashfib *fib);

/* The re-setups since the last clearing: a cheap way to notice a new one. */
uint64_t hashfib_resetup_count(const struct hashfib *fib);

/* The way to an address's answer: those of the engine's figures that apply. */
int hashfib_explain(const struct hashfib *fib, const void *address,
		    struct hashfib_report **report);

/*
 * Every figure that hashfib_stats() or, in the group "way", hashfib_explain()
 * can give for any engine, without values: for making schemas.
 */
int hashfib_schema(struct hashfib_report **report);

/* A report's figures in turn; NULL past the last. */
const struct hashfib_figure *
hashfib_report_figure(const struct hashfib_report *report, size_t index);

/* A figure by group and name, or NULL. */
const struct hashfib_figure *
hashfib_report_find(const struct hashfib_report *report, const char *group,
		    const char *name);

/* The latest re-setups, newest first; NULL past the oldest one kept. */
const struct hashfib_resetup_info *
hashfib_report_resetup(const struct hashfib_report *report, size_t index);

void hashfib_report_free(struct hashfib_report *report);

#ifdef __cplusplus
}
#endif

#endif
