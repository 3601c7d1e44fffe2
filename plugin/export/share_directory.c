/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Creates and names the share directory, on the main thread.
 *
 * zebra runs as the user frr, cannot change a file's group, and need not be in
 * the readers' group.  So it owns the directory, whose set-group-ID bit gives
 * every new file the readers' group.
 */
#include "plugin/export/share_directory.h"
#include "plugin/common/settings.h"

#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>

#define DIRECTORY_MODE (S_ISGID | S_IRWXU | S_IRGRP | S_IXGRP)

/*
 * /run is empty after a boot, and only systemd creates the directories that a
 * package asks for there.  This runs as root, so it touches only the default
 * path, and only if that does not exist.  publisher_open() later reports
 * whatever has failed here.
 */
void share_directory_create(void)
{
	const struct group *group;
	struct zprivs_ids_t ids;
	int fd;

	if (!settings.share || !settings_active() ||
	    strcmp(settings.directory, SHARE_DIRECTORY) != 0)
		return;
	group = getgrnam(settings.group);
	if (!group || mkdir(SHARE_DIRECTORY, S_IRWXU) < 0)
		return;
	zprivs_get_ids(&ids);
	fd = open(SHARE_DIRECTORY,
		  O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	if (fd < 0 || fchown(fd, ids.uid_normal, group->gr_gid) < 0 ||
	    fchmod(fd, DIRECTORY_MODE) < 0)
		rmdir(SHARE_DIRECTORY);
	if (fd >= 0)
		close(fd);
}

const char *share_directory_path(void)
{
	static char path[2 * SETTINGS_TEXT_SIZE];
	const char *pathspace = compat_pathspace();

	snprintf(path, sizeof(path), "%s%s%s", settings.directory,
		 pathspace ? "/" : "", pathspace ? pathspace : "");
	return path;
}

bool share_directory_options(struct publisher_opts *opts, char *why,
			     size_t size)
{
	const struct group *group = getgrnam(settings.group);

	if (!group) {
		snprintf(
			why, size,
			"there is no group %s (`groupadd --system %s` makes it)",
			settings.group, settings.group);
		return false;
	}
	*opts = (struct publisher_opts){
		.directory = settings.directory,
		.pathspace = compat_pathspace(),
		.group = group->gr_gid,
	};
	return true;
}

void share_directory_add_advice(int error, char *why, size_t size)
{
	const struct passwd *user = getpwuid(geteuid());
	size_t used = strlen(why);

	if (user && (error == -ENOENT || error == -EACCES || error == -EPERM))
		snprintf(
			why + used, size - used,
			" (zebra needs a directory of its own, as from `install -d -o %s -g %s -m %o %s`)",
			user->pw_name, settings.group, DIRECTORY_MODE,
			settings.directory);
}
