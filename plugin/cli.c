/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "show.h"
#include "cli.h"
#include "settings.h"

#define DECIMAL 10
/* Unlike CMD_WARNING, this makes `vtysh -c` exit with status 1. */
#define REFUSED CMD_WARNING_CONFIG_FAILED

struct request {
	struct view view;
	struct prefix address;
	bool json;
};

static const char *const *groups_of(const char *report)
{
	static const char *const balance[] = { "", "layout", "balance", NULL };
	static const char *const statistics[] = { "lookups", "updates", "steps",
						  "work", NULL };
	static const char *const resetups[] = { "resetups", NULL };

	if (strcmp(report, "balance") == 0)
		return balance;
	if (strcmp(report, "statistics") == 0)
		return statistics;
	return strcmp(report, "resetups") == 0 ? resetups : NULL;
}

static bool is_keyword(const struct cmd_token *token, const char *word)
{
	return token->type == WORD_TKN && strcmp(token->text, word) == 0;
}

static bool choose_vrf(struct vty *vty, struct view *view,
		       const struct cmd_token *token)
{
	/* vtysh completes "a" to the keyword, but it may be a VRF's name. */
	view->vrf = strcmp(token->arg, "all") != 0
			    ? vrf_lookup_by_name(token->arg)
			    : NULL;
	if (view->vrf ? vrf_is_enabled((struct vrf *)view->vrf)
		      : is_keyword(token, "all"))
		return true;
	vty_out(vty, "%% VRF %s %s\n", token->arg,
		view->vrf ? "is not active" : "not found");
	return false;
}

/* Takes a token that follows `previous`; false, with a message, if bad. */
static bool parse_token(struct vty *vty, struct request *request,
			const struct cmd_token *previous,
			const struct cmd_token *token)
{
	struct view *view = &request->view;

	if (is_keyword(previous, "vrf"))
		return choose_vrf(vty, view, token);
	if (is_keyword(previous, "table")) {
		view->all_tables = is_keyword(token, "all");
		view->table = strtoul(token->arg, NULL, DECIMAL);
	} else if (is_keyword(previous, "lookup")) {
		view->address = &request->address;
		if (!str2prefix(token->arg, &request->address)) {
			vty_out(vty, "%% Malformed address %s\n", token->arg);
			return false;
		}
	} else if (is_keyword(previous, "hashfib")) {
		view->groups = groups_of(token->text);
	}
	view->skip_family[MIRROR_IPV4] |= is_keyword(token, "ipv6");
	view->skip_family[MIRROR_IPV6] |= is_keyword(token, "ipv4");
	request->json |= is_keyword(token, "json");
	return true;
}

static int report_inactive(struct vty *vty)
{
	vty_out(vty, "%% hashfib is inactive: %s\n", settings.fault);
	return REFUSED;
}

static int print_json(struct vty *vty, const struct view *view)
{
	struct json_object *json = show_json(view);

	if (!json)
		return -ENOMEM;
	vty_json(vty, json);
	return 0;
}

static int show_hashfib(const struct cmd_element *self, struct vty *vty,
			int argc, struct cmd_token *argv[])
{
	struct request request = { .view.vrf = vrf_lookup_by_id(VRF_DEFAULT) };
	int error;

	for (int i = 1; i < argc; i++)
		if (!parse_token(vty, &request, argv[i - 1], argv[i]))
			return REFUSED;
	if (request.json)
		error = print_json(vty, &request.view);
	else if (settings_active())
		error = show_text(vty, &request.view);
	else
		return report_inactive(vty);
	if (error)
		vty_out(vty, "%% hashfib: %s\n", hashfib_strerror(error));
	return error ? REFUSED : CMD_SUCCESS;
}

static int clear_hashfib_statistics(const struct cmd_element *self,
				    struct vty *vty, int argc,
				    struct cmd_token *argv[])
{
	if (!settings_active())
		return report_inactive(vty);
	mirror_clear_statistics();
	return CMD_SUCCESS;
}

#define COMMAND(name, function, node, syntax, help)                            \
	DEFUN_CMD_ELEMENT(function, name##_cmd, syntax, help, 0, 0)
#include "commands.def"
#undef COMMAND

void cli_install(void)
{
#define COMMAND(name, function, node, syntax, help)                            \
	install_element(node, &name##_cmd);
#include "commands.def"
#undef COMMAND
}
