/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Copies hashfib.yang from standard input to standard output, and writes the
 * part between BEGIN_LINE and END_LINE anew from the rows of figures.def and
 * module_counters.def.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fib/hashfib.h"

#define BEGIN_LINE "// BEGIN figures"
#define END_LINE "// END figures"
#define LINE_SIZE 1024
#define LINE_WIDTH 76
#define STEP 2
#define GROUPING_DEPTH 2

static int depth = GROUPING_DEPTH;

static void put_line(const char *text)
{
	printf("%*s%s\n", depth * STEP, "", text);
}

/* Opens a node.  A name such as lookupBytes becomes lookup-bytes in YANG. */
static void open_node(const char *keyword, const char *name)
{
	printf("%*s%s ", depth++ * STEP, "", keyword);
	for (; *name; name++) {
		if (isupper((unsigned char)*name))
			putchar('-');
		putchar(tolower((unsigned char)*name));
	}
	puts(" {");
}

static void close_node(void)
{
	depth--;
	put_line("}");
}

static void put_description(const char *text)
{
	int margin = (depth + 1) * STEP + 1;
	int column = margin;

	put_line("description");
	printf("%*s", margin, "\"");
	for (; *text; text++, column++) {
		if (*text == ' ' &&
		    column + (int)strcspn(text + 1, " ") >= LINE_WIDTH) {
			printf("\n%*s", margin, "");
			column = margin - 1;
			continue;
		}
		if (*text == '"' || *text == '\\')
			putchar('\\');
		putchar(*text);
	}
	puts("\";");
}

static void put_figure(const struct hashfib_figure *figure)
{
	static const char *const types[] = {
		[HASHFIB_COUNTER] = "type counter;",
		[HASHFIB_GAUGE] = "type gauge;",
		[HASHFIB_REAL] = "type real;",
		[HASHFIB_TEXT] = "type string;",
		[HASHFIB_HISTOGRAM] = "uses histogram;",
	};
	bool leaf = figure->type != HASHFIB_HISTOGRAM;

	open_node(leaf ? "leaf" : "container", figure->name);
	if (leaf)
		put_line(types[figure->type]);
	if (leaf && *figure->unit)
		printf("%*sunits \"%s\";\n", depth * STEP, "", figure->unit);
	put_description(figure->description);
	if (!leaf)
		put_line(types[figure->type]);
	close_node();
}

static void open_group(const char *group)
{
	char text[LINE_SIZE];

	if (!*group)
		return;
	open_node("container", group);
	snprintf(text, sizeof(text), "The figures of the group '%s'.", group);
	put_description(text);
}

static void close_group(const char *group)
{
	if (strcmp(group, "resetups") == 0)
		put_line("uses latest-resetups;");
	if (*group)
		close_node();
}

static void put_figures(const struct hashfib_report *schema)
{
	const struct hashfib_figure *figure;
	const char *group = "";

	for (size_t i = 0; (figure = hashfib_report_figure(schema, i)); i++) {
		/* A lookup path describes one lookup, not a table's state. */
		if (strcmp(figure->group, "way") == 0)
			continue;
		if (strcmp(figure->group, group) != 0) {
			close_group(group);
			group = figure->group;
			open_group(group);
		}
		put_figure(figure);
	}
	close_group(group);
}

static void put_module_counters(void)
{
#define COUNTER(id, key, label, remark, units, help)                           \
	put_figure(&(struct hashfib_figure){ .name = (key),                    \
					     .unit = (units),                  \
					     .description = (help),            \
					     .type = HASHFIB_COUNTER });
#include "fib/render/module_counters.def"
#undef COUNTER
}

static int fail(const char *cause)
{
	fprintf(stderr, "refresh: %s\n", cause);
	return EXIT_FAILURE;
}

int main(void)
{
	struct hashfib_report *schema;
	char line[LINE_SIZE];
	bool inside = false;
	bool refreshed = false;

	if (hashfib_schema(&schema) < 0)
		return fail("out of memory");
	while (fgets(line, sizeof(line), stdin)) {
		if (inside && strstr(line, END_LINE)) {
			put_module_counters();
			put_figures(schema);
			inside = false;
			refreshed = true;
		}
		if (!inside)
			fputs(line, stdout);
		if (strstr(line, BEGIN_LINE))
			inside = true;
	}
	hashfib_report_free(schema);
	if (!refreshed || inside)
		return fail("the input lacks '" BEGIN_LINE "' or '" END_LINE
			    "'");
	return fflush(stdout) == 0 ? EXIT_SUCCESS : fail("cannot write");
}
