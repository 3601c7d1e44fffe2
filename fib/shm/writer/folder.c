/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The publisher's directory: its permissions, its lock, and room for files. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "fib/base/random.h"
#include "fib/shm/writer/folder.h"

#define LOCK_NAME SHARE_PREFIX "lock"
#define GROUP_ENTERS (S_IRGRP | S_IXGRP)
#define ANYONE_ENTERS (S_IROTH | S_IXOTH)
#define OPEN_FLAGS (O_RDWR | O_CLOEXEC | O_NOFOLLOW)

/* Changes as little as it can, as chmod() may clear the set-group-ID bit. */
static int let_group_in(int fd, gid_t group, const char *path, struct why why)
{
	struct stat status;

	if (fstat(fd, &status))
		return why_errno(why, path, "");
	if (status.st_mode & (S_IWGRP | S_IWOTH) && !(status.st_mode & S_ISVTX))
		return why_say(why, -EPERM,
			       "%s: others than its owner can write to it",
			       path);
	if ((status.st_mode & ANYONE_ENTERS) == ANYONE_ENTERS)
		return 0;
	if ((status.st_gid != group && fchown(fd, -1, group)) ||
	    ((status.st_mode & GROUP_ENTERS) != GROUP_ENTERS &&
	     fchmod(fd, (status.st_mode & ALLPERMS) | GROUP_ENTERS)))
		return why_say(why, -EPERM,
			       "%s: cannot be opened to group %u: %s", path,
			       group, strerror(errno));
	return 0;
}

static int enter(struct folder *folder, const char *directory,
		 const char *pathspace, struct why why)
{
	int error = share_path(folder->path, directory, pathspace, why);

	if (error)
		return error;
	folder_close(folder);
	if (mkdir(folder->path, S_IRWXU | GROUP_ENTERS) && errno != EEXIST)
		return why_errno(why, folder->path, "");
	folder->fd = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder->fd < 0)
		return why_errno(why, folder->path, "");
	return let_group_in(folder->fd, folder->group, folder->path, why);
}

/* Whoever can open a file can lock it, so readers may not open this one. */
static int lock(struct folder *folder, struct why why)
{
	folder->lock =
		openat(folder->fd, LOCK_NAME, OPEN_FLAGS | O_CREAT, OWNER_ONLY);
	if (folder->lock >= 0 && !flock(folder->lock, LOCK_EX | LOCK_NB))
		return 0;
	if (errno == EWOULDBLOCK)
		return why_say(why, -EBUSY,
			       "%s: another process is publishing there",
			       folder->path);
	return why_errno(why, folder->path, LOCK_NAME);
}

static int remove_old_files(const struct folder *folder, struct why why)
{
	DIR *directory = opendir(folder->path);
	const struct dirent *entry;

	if (!directory)
		return why_errno(why, folder->path, "");
	/* This goes first, so no reader trusts a half-emptied directory. */
	folder_remove(folder, PUBLISHER_FILE_NAME);
	while ((entry = readdir(directory)))
		if (!strncmp(entry->d_name, SHARE_PREFIX,
			     strlen(SHARE_PREFIX)) &&
		    strcmp(entry->d_name, LOCK_NAME) != 0)
			folder_remove(folder, entry->d_name);
	closedir(directory);
	return 0;
}

int folder_open(struct folder *folder, const struct publisher_opts *opts,
		struct why why)
{
	int error;

	folder->fd = -1;
	folder->lock = -1;
	folder->group = opts->group;
	folder->publisher = random_seed(folder);
	/* Serials start in the lower half of the range, so none wraps to 0. */
	folder->last_serial = folder->publisher / 2;
	error = enter(folder, opts->directory, NULL, why);
	if (!error && opts->pathspace)
		error = enter(folder, opts->directory, opts->pathspace, why);
	if (!error)
		error = lock(folder, why);
	return error ? error : remove_old_files(folder, why);
}

void folder_close(struct folder *folder)
{
	if (folder->fd >= 0)
		close(folder->fd);
	if (folder->lock >= 0)
		close(folder->lock);
	folder->fd = -1;
	folder->lock = -1;
}

int folder_grant(const struct folder *folder, const char *name, mode_t mode)
{
	struct stat status;

	if (fstatat(folder->fd, name, &status, AT_SYMLINK_NOFOLLOW) ||
	    (status.st_gid != folder->group &&
	     fchownat(folder->fd, name, -1, folder->group,
		      AT_SYMLINK_NOFOLLOW)) ||
	    fchmodat(folder->fd, name, mode, 0))
		return -errno;
	return 0;
}

bool folder_has_room(const struct folder *folder, size_t size)
{
	struct statvfs status;

	/* A file system without a size limit reports no blocks at all. */
	return fstatvfs(folder->fd, &status) || !status.f_blocks ||
	       DIV_UP(size, status.f_frsize) <= status.f_bfree;
}

/* Allocates the pages now: on a full disk, a later store would raise SIGBUS. */
static int reserve(const struct folder *folder, int fd, size_t from, size_t to)
{
	struct rlimit limit;
	int error;

	/* Exceeding this limit would raise SIGXFSZ. */
	if (!getrlimit(RLIMIT_FSIZE, &limit) && to > limit.rlim_cur)
		return -EFBIG;
	/* A failing attempt would still fill the file system for a moment. */
	if (!folder_has_room(folder, to - from))
		return -ENOSPC;
	if (to == from)
		return 0;
	do
		error = posix_fallocate(fd, (off_t)from, (off_t)(to - from));
	while (error == EINTR);
	return -error;
}

int folder_create(const struct folder *folder, const char *name, size_t size,
		  mode_t mode)
{
	int fd = openat(folder->fd, name, OPEN_FLAGS | O_CREAT | O_EXCL,
			OWNER_ONLY);
	int error;

	if (fd < 0)
		return -errno;
	error = reserve(folder, fd, 0, size);
	if (!error)
		error = folder_grant(folder, name, mode);
	if (!error)
		return fd;
	close(fd);
	folder_remove(folder, name);
	return error;
}

int folder_extend(const struct folder *folder, const char *name, size_t from,
		  size_t to)
{
	int fd = openat(folder->fd, name, OPEN_FLAGS | O_NONBLOCK);
	int error;

	if (fd < 0)
		return -errno;
	error = reserve(folder, fd, from, to);
	close(fd);
	return error;
}

void folder_remove(const struct folder *folder, const char *name)
{
	if (folder->fd >= 0)
		unlinkat(folder->fd, name, 0);
}
