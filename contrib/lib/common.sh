# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What all the scripts in contrib/ share.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$top/build
PATH=$PATH:/usr/sbin:/sbin
export CCACHE_DIR=${CCACHE_DIR:-$build/ccache}

# Standard output is kept for results.
say() {
	echo "${0##*/}: $*" >&2
}

die() {
	say "$@"
	exit 1
}

# Prints the comment at the head of the running script.
usage() {
	sed -n '3,/^$/s/^# \{0,1\}//p' "$0"
}

bad_usage() {
	say "$@"
	usage >&2
	exit 2
}

as_root() {
	if ((EUID == 0)); then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this needs root, and sudo is not installed: $*"
	fi
}

# logged FILE COMMAND...: shows the end of the output only on failure.
logged() {
	local log=$1
	shift
	"$@" >"$log" 2>&1 && return
	tail -n 25 "$log" >&2
	die "'$*' failed; its output is in $log"
}

# Succeeds if FILE holds exactly TEXT: stamp_is FILE TEXT.
stamp_is() {
	[[ -f $1 && $(<"$1") == "$2" ]]
}

# configure_tree DIR [OPTION...]: configures the project in DIR, unless that
# was last done with the same options and version, against the same packages.
configure_tree() (
	local tree_dir=$1 stamp
	shift
	stamp=$(printf '%s\n' "$top" "$@" && cat "$build/packages.stamp" &&
		grep ^AC_INIT "$top/configure.ac")
	mkdir -p "$tree_dir"
	cd "$tree_dir" || exit
	if [[ -f Makefile ]] && stamp_is configure.stamp "$stamp"; then
		logged configure.log make am--refresh
		return
	fi
	say "configuring ${tree_dir#"$top"/}/"
	rm -f configure.stamp
	# libtool runs for every file, and takes half as long in dash as in bash.
	CONFIG_SHELL=/bin/sh logged configure.log "$top/configure" "$@"
	# Objects do not depend on the flags that they were compiled with.
	logged clean.log make clean
	echo "$stamp" >configure.stamp
)

# make_tree DIR [TARGET...]: prints only warnings and errors.
make_tree() {
	make -s --no-print-directory -j"$(nproc)" V=1 LIBTOOLFLAGS=--silent \
		-C "$@" >&2
}

# Prints the files of the checkout that git does not ignore.
list_sources() (
	cd "$top" || exit
	git ls-files -co --exclude-standard | while read -r file; do
		[[ ! -e $file ]] || echo "$file"
	done
)

# copy_sources DIR: copies the files named on standard input, with their times.
copy_sources() (
	mkdir -p "$1"
	cd "$top" || exit
	xargs -d '\n' cp -Pp --parents --remove-destination -t "$1"
)
