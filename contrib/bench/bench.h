/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The benchmark, in parts (main.c).  In the comparison with DPDK, a table
 * (table.c) is loaded into two sides (hashfib.c, and dpdk.c or lpm.c); a
 * workload (traffic.c with lookups.c, or updates.c) runs on both in turns
 * (turns.c) and gives a row (report.c).  The parts without DPDK check their
 * answers against reference.c.  Any failure is fatal.
 */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "fib/base/random.h"
#include "fib/hashfib.h"
#include "tools/common/memory.h"
#include "tools/common/options.h"
#include "tools/common/prefix.h"

enum {
	/* The number of next hops, when drawn at random and when by origin. */
	RANDOM_VALUES = 1000,
	ORIGIN_VALUES = 64,
	/* The addresses that a forwarder looks up in one call. */
	USUAL_BURST = 32,
	LARGE_BURST = 256,
	MAX_BATCH = 4096,
	/* In place of a burst's size: whichever is fastest for each side. */
	BEST_BATCH = MAX_BATCH + 1,
	MAX_VARIANTS = 4,
	MAX_GRID_BURSTS = 4,
	MAX_ROUNDS = 31,
	/* The first address of a prefix, its last, and a random one. */
	PROBES = 3,
};

#define HUGE_PAGE ((size_t)2 << 20)
#define MEGABYTE 1e6
#define NS_PER_US 1e3
#define NS_PER_MS 1e6
/* The target for the CPU time of any one update. */
#define SLOWEST_UPDATE_MS 5

struct settings {
	/* Filters; NULL lets every row through. */
	const char *family;
	const char *workload;
	const char *kernel;
	const char *only_case;
	struct hashfib_opts opts;
	size_t addresses;  /* the length of a workload's list */
	size_t batch;	   /* 0: each row's own burst size */
	size_t rounds;	   /* timings of each side, for a row */
	size_t trials;	   /* timings of each candidate, to choose among them */
	uint64_t part_ns;  /* the longest that an eighth of the list may take */
	size_t set_routes; /* the size of the sets that are made up */
	bool resetup;
	bool two_threads;
	bool targets;
	bool json;
	const char *save; /* a file for the JSON, or NULL */
};

/* pages.c */

/* Zeroed, and on huge pages where the library's tables would be. */
void *huge_map(size_t size);
void huge_unmap(void *memory, size_t size);
/* Moves what is in use of a huge_map() to huge pages, if the kernel can. */
void huge_collapse(void *memory, size_t size);
/* The share of its resident memory that the kernel says is on huge pages. */
double huge_percent(const void *memory, size_t size);
/* Holds for all that the process touches from now on, whatever it asks for. */
void huge_forbid(bool forbid);

/* machine.c */

/* The caller frees the text. */
char *processor_name(void);
bool processor_is_amd(void);
/* The file from which libhashfib was loaded. */
const char *library_path(void);

/* util.c */

/* The rate, in millions a second, of `count` things done since monotonic_ns().
 */
double rate_since(uint64_t start, size_t count);
/* The calling thread's CPU time. */
uint64_t cpu_ns(void);
/* Sorts `samples`. */
double median(double *samples, size_t count);
/* Dies of a negative result of the library's. */
void must(int result, const char *call);
bool row_wanted(const char *filter, const char *name);

/* table.c and read.c */

struct route {
	struct ip_prefix prefix;
	uint32_t value;	   /* HASHFIB_NO_ROUTE: withdrawn, or yet to be drawn */
	uint32_t position; /* in the order of insertion */
};

struct table {
	const char *name; /* "ipv4" or "ipv6" */
	enum hashfib_family family;
	size_t width; /* of an address, in bytes */
	struct route *routes;
	size_t count;
	size_t room;
	/* The 256-entry groups of a 24-8-8... trie that holds the routes. */
	size_t groups;
	uint32_t values;	/* all are below this */
	const char *value_kind; /* "random", "origin" or "real" */
};

struct table table_empty(enum hashfib_family family);
/* Makes an empty table for each family. */
void tables_init(struct table tables[FAMILIES]);
/* With the family and the range of values of `table`, but no routes. */
struct table table_like(const struct table *table);
struct table table_copy(const struct table *table);
/* Appends the files' prefixes to the tables of their families. */
void tables_read(struct table tables[FAMILIES], char **paths, size_t count);
/* The same for files of "prefix origin-AS", with next hops by origin. */
void tables_read_origins(struct table tables[FAMILIES],
			 const struct words *paths);
/* The same, with a value for each of the files' next hops. */
void tables_read_next_hops(struct table tables[FAMILIES],
			   const struct words *paths);
/* Appends a route for each update, with 0 or HASHFIB_NO_ROUTE as its value. */
void tables_read_updates(struct table tables[FAMILIES],
			 const struct words *paths);
/* Clears the bits beyond the length, and leaves the value to be drawn. */
struct route *table_append(struct table *table, const void *prefix,
			   unsigned int length);
void table_add(struct table *table, const struct route *route);
/* Leaves every value to be drawn at random, below `values`. */
void table_forget_values(struct table *table, uint32_t values);
/* Sorts by prefix.  Of a prefix's routes, the last one's value stays. */
void table_sort(struct table *table);
/* Makes the router's table of the routes read; routes[0] is the default. */
void table_finish(struct table *table, uint64_t seed);
/* The route's prefix, followed by the bits of `host`. */
void route_address(const struct route *route, const uint8_t *host, size_t width,
		   uint8_t *address);
void route_random_address(const struct route *route, size_t width,
			  uint64_t *random, uint8_t *address);
/* Writes PROBES addresses. */
void route_probes(const struct route *route, size_t width, uint64_t *random,
		  uint8_t *probes);
bool route_covers(const struct route *route, const uint8_t *address);
/* Draws another value below `values`. */
void route_change(struct route *route, uint32_t values, uint64_t *random);

/* fill.c */

/* Inserts the route or, if it has no value, withdraws it; returns the result.
 */
int route_apply(struct hashfib *fib, const struct route *route);
/* Ends the re-setup that is under way, if any. */
void settle_table(struct hashfib *fib);
/* Inserts the routes and settles.  Returns the slowest insert's CPU time. */
uint64_t fill_table(struct hashfib *fib, const struct table *table);

/* The sides */

/* How addresses are handed to a side. */
struct burst {
	size_t addresses; /* in a call */
	/* One address a call, each waiting for the answer before it. */
	bool dependent;
};

struct dpdk_memory {
	/* The root table and the groups in use, not the reserved pool. */
	uint64_t lookup_bytes;
	double huge_percent;
	void *heap;
	size_t heap_size;
};

#define AVX512_VARIANT "avx512"

struct side {
	size_t width;
	bool host_order; /* of the IPv4 addresses that it looks up */
	/*
	 * The names of its lookup functions, ending with NULL.  AVX512_VARIANT
	 * comes first if it is there, and the last one runs on any processor.
	 */
	const char *variants[MAX_VARIANTS + 1];
	/* False if the processor cannot run it. */
	bool (*select)(struct side *side, const char *variant);
	/* Looks up the addresses in bursts (bursts.h). */
	void (*lookup)(struct side *side, void *addresses, size_t count,
		       struct burst burst);
	/* Those of the last burst, in the side's own type. */
	void *answers;
	uint32_t (*answer)(const struct side *side, size_t index);
	/* The rest is NULL in a side that is only for one thread's lookups. */
	void (*insert)(struct side *side, const struct route *route);
	void (*withdraw)(struct side *side, const struct route *route);
	/* The same table with a buffer of its own, for a second thread. */
	struct side *twin;
	struct dpdk_memory memory; /* zero for hashfib */
};

struct pair {
	struct side *hashfib;
	struct side *dpdk; /* or whatever else it is measured against */
};

struct footprint {
	uint64_t lookup_bytes;
	uint64_t total_bytes;
};

/* Grown by single inserts; a re-setup that they began is brought to its end. */
struct side *hashfib_side_new(const struct table *table,
			      const struct hashfib_opts *opts);
/* A side for lookups alone, which takes over a live reader. */
struct side *hashfib_side_of_reader(struct hashfib_reader *reader,
				    size_t width);
struct hashfib_reader *hashfib_side_reader(const struct side *side);
struct hashfib *hashfib_side_table(const struct side *side);
/* route_apply(), which must not fail. */
void hashfib_side_update(struct side *side, const struct route *route);
void hashfib_side_resetup(struct side *side);
uint64_t hashfib_side_resetups(const struct side *side);
/* A figure of the statistics; 0 if the engine has none such. */
uint64_t hashfib_side_figure(const struct side *side, const char *group,
			     const char *name);
struct footprint hashfib_side_footprint(const struct side *side);
void hashfib_side_free(struct side *side);

const char *dpdk_version(void);
/* rte_fib or rte_fib6.  DPDK's first side binds the thread to its core. */
struct side *dpdk_side_new(const struct table *table);
/* rte_lpm or rte_lpm6, for one thread's lookups. */
struct side *lpm_side_new(const struct table *table);
/* For either of the two. */
void dpdk_side_free(struct side *side);

/* reference.c: the right answers */

struct reference {
	struct table table; /* sorted; an absent route has no value */
	struct trie
		*indexes; /* the index of each route's next shorter prefix */
};

/* Holds the routes of `present`, and has room for the prefixes of `later`. */
void reference_init(struct reference *reference, const struct table *present,
		    const struct table *later);
void reference_release(struct reference *reference);
/* The route with this prefix, whose value may be changed. */
struct route *reference_find(struct reference *reference,
			     const struct route *route);
/* Counts every kernel's wrong answers to at most MAX_BATCH addresses. */
size_t reference_check(const struct reference *reference, struct side *side,
		       uint8_t *addresses, size_t count);
/* The same for the probes of an even sample of the prefixes. */
size_t reference_check_table(const struct reference *reference,
			     struct side *side);

/* traffic.c */

struct traffic {
	size_t count;
	size_t width;
	uint8_t *network; /* the addresses, packed */
	uint8_t *host;	  /* the same in host order; IPv4 only */
};

void traffic_init(struct traffic *traffic, size_t width, size_t count);
/* To be called once `network` is filled in. */
void traffic_finish(struct traffic *traffic);
void traffic_uniform(struct traffic *traffic, const struct table *table,
		     uint64_t *random);
void traffic_per_prefix(struct traffic *traffic, const struct table *table,
			uint64_t *random);
void traffic_flows(struct traffic *traffic, const struct table *table,
		   uint64_t *random);
void traffic_skewed(struct traffic *traffic, const struct table *table,
		    uint64_t *random);
void *traffic_at(const struct traffic *traffic, const struct side *side,
		 size_t index);
void traffic_free(struct traffic *traffic);

/* Measurements */

/* How a side looks up. */
struct method {
	const char *variant;
	struct burst burst;
};

struct row {
	const struct table *table;
	const char *workload;
	const char *kernel;
	/* These three are zero for updates. */
	struct burst burst;
	struct method hashfib_method;
	struct method dpdk_method;
	/* Millions a second, a pair for each round. */
	double hashfib[MAX_ROUNDS];
	double dpdk[MAX_ROUNDS];
	size_t rounds;
	size_t compared;
	size_t mismatches;
};

struct memory_row {
	const char *family;
	size_t prefixes;
	struct footprint grown;
	struct footprint after_resetup;
	struct dpdk_memory dpdk;
	size_t stack_bytes;
};

struct summary {
	double hashfib;
	double dpdk;
	double ratio;
	/* The quartiles of the rounds' ratios. */
	double low;
	double high;
};

typedef void row_fn(void *arg, const struct row *row);

/* Two sides that hold the same table, and where their rows go. */
struct comparison {
	const struct settings *settings;
	const struct table *table;
	struct pair pair;
	row_fn *take;
	void *arg;
};

/* The lookup rows to measure, unless the filters name others. */
struct grid {
	struct burst bursts[MAX_GRID_BURSTS + 1]; /* ending with a zero */
	bool fixed_bursts;			  /* --batch does not apply */
	bool every_workload;			  /* flows and skewed too */
	/* avx2 and scalar too, on uniform and per-prefix at USUAL_BURST */
	bool every_kernel;
};

/* The rows of the part "dpdk". */
extern const struct grid main_grid;

void measure_lookups(const struct comparison *comparison,
		     const struct grid *grid);
/* Leaves the sides with the table's prefixes, but with other values. */
void measure_updates(const struct comparison *comparison);
/* Millions of per-prefix lookups a second, with no other side. */
double measure_alone(const struct settings *settings, const struct table *table,
		     struct side *side);
/* The most bytes of stack that a bulk lookup of hashfib's takes (stack.c). */
size_t measure_stack(const struct table *table, struct side *side);
/* Counts, in `row`, the addresses that the sides answer differently. */
void compare_answers(const struct pair *pair, const struct traffic *traffic,
		     struct method ours, struct method theirs, struct row *row);

/* beside.c: a second thread or process, on a core of its own */

/* To be called before this thread is bound to a core. */
void cores_init(void);
bool cores_have_second(void);
/* Binds this thread to its core, and the process to all the others. */
void cores_separate(pid_t process);
/* Runs work(first) here and work(second) there, at the same time. */
void cores_run_both(void *(*work)(void *arg), void *first, void *second);

/* The parts */

/* What the files hold of one family; any table may be empty. */
struct input {
	enum hashfib_family family;
	struct table given;
	struct table router; /* made of `given` */
	struct table updates;
	struct table real_next_hops;
};

typedef void part_fn(const struct settings *settings,
		     const struct input *input);

part_fn measure_dpdk, measure_cases, measure_live, measure_day, measure_growth,
	measure_flaps, measure_caps, measure_scale, measure_hostile,
	measure_hosts, measure_linux;
void measure_loads(const struct settings *settings);
/* The cases in turn; NULL past the last. */
const char *case_name_at(size_t index);

/* report.c */

/* A row's member in JSON, and its column in text. */
struct cell {
	const char *key;
	const char *text; /* NULL for a number */
	double number;
	bool whole;
	bool json_only;
};

/* clang-format off */
#define TEXT_CELL(name, words) { .key = (name), .text = (words) }
#define REAL_CELL(name, real) { .key = (name), .number = (real) }
#define COUNT_CELL(name, count) \
	{ .key = (name), .number = (double)(count), .whole = true }
/* clang-format on */

enum bound {
	AT_LEAST,
	AT_MOST,
};

struct burst_name {
	char text[sizeof("18446744073709551615-dependent")];
};

struct summary row_summary(const struct row *row);

/* The cells that every row of a comparison with DPDK has. */
/* clang-format off */
#define COMPARISON_CELLS(row, burst, summary) \
	TEXT_CELL("workload", (row)->workload), \
	TEXT_CELL("kernel", (row)->kernel), \
	TEXT_CELL("burst", (burst).text), \
	TEXT_CELL("values", (row)->table->value_kind), \
	REAL_CELL("hashfib", (summary).hashfib), \
	REAL_CELL("dpdk", (summary).dpdk), \
	RATIO_CELLS(summary)
#define RATIO_CELLS(summary) \
	REAL_CELL("ratio", (summary).ratio), \
	REAL_CELL("ratioLow", (summary).low), \
	REAL_CELL("ratioHigh", (summary).high)
/* clang-format on */

/* Such as "32", "1-dependent" or "best"; "-" for a row of updates. */
struct burst_name burst_name(struct burst burst);

void report_begin(const struct settings *settings);
/* The rows that follow belong to this part. */
void report_part(const char *name, const char *title);
void report_row(const struct row *row);
void report_memory(const struct memory_row *row);
/* Any other row; one more cell gives its `mismatches`. */
void report_checked(const struct cell *cells, size_t count, size_t mismatches);
/* A row with no answers behind it. */
void report_cells(const struct cell *cells, size_t count);
void report_target(const char *family, double figure, enum bound bound,
		   double limit, const char *format, ...) PRINTF_LIKE(5);
/* Returns the exit status. */
int report_end(void);

#endif
