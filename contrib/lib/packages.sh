# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2154 # common.sh sets $top
# Installs the packages listed in contrib/packages.  Needs common.sh.

POLICY=/usr/sbin/policy-rc.d
# Packages with a service of their own name, which nothing here needs.
SERVICES='frr|prometheus'

# packages_for [PURPOSE...]: an entry a line; all of them without a purpose.
packages_for() {
	local purpose entries
	while read -r purpose entries; do
		if [[ $purpose == [a-z]* ]] &&
			[[ $# == 0 || " $* " == *" $purpose "* ]]; then
			tr -s ' \t' '\n' <<<"$entries"
		fi
	done <"$top/contrib/packages" | sort -u
}

# Prints "NAME VERSION" for those of the given entries that are installed.
installed() {
	local names
	IFS='| ' read -ra names <<<"$*"
	{ dpkg-query -Wf '${db:Status-Status} ${Package} ${Version}\n' \
		"${names[@]}" 2>/dev/null || true; } | sed -n 's/^installed //p'
}

# Prints the first of "a|b" that apt offers.
offered() {
	local name
	for name in ${1//|/ }; do
		if [[ $(LC_ALL=C apt-cache policy "$name") == *"Candidate: "[0-9]* ]]; then
			echo "$name"
			return
		fi
	done
	return 1
}

apt_install() {
	as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
		apt-get install -qq --no-install-recommends --no-upgrade \
		--no-remove -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 \
		-o Acquire::Retries=3 "$@" </dev/null
}

# Prints those of the given packages that are wanted for their programs alone.
services_among() {
	printf '%s\n' "$@" | grep -xE "$SERVICES" || true
}

# Debian starts a service as it installs it.  An administrator's own policy, or
# a container's, is left to decide.
install_with_services_stopped() (
	if [[ ! -e $POLICY ]]; then
		trap 'as_root rm -f "$POLICY"' EXIT
		trap 'exit 1' INT TERM HUP
		printf '#!/bin/sh\ncase "$*" in *%s*) exit 101 ;; esac\n' \
			"${SERVICES//|/*|*}" |
			as_root install -m 755 /dev/stdin "$POLICY"
	fi
	apt_install "$@" || return
	for service in $(services_among "$@"); do
		if [[ -e /etc/init.d/$service ]]; then
			as_root update-rc.d "$service" disable || true
		fi
		if command -v systemctl >/dev/null; then
			as_root systemctl disable "$service" || true
		fi
	done
)

# install_packages PURPOSE...
install_packages() {
	local entry name have missing=() names=() entries
	command -v dpkg-query >/dev/null ||
		die "this is not Debian: see docs/development.md to build by hand"
	mapfile -t entries < <(packages_for "$@")
	have=$(installed "${entries[@]}" | cut -d' ' -f1)
	for entry in "${entries[@]}"; do
		grep -qxF "${entry//|/$'\n'}" <<<"$have" || missing+=("$entry")
	done
	((${#missing[@]})) || return 0

	say "installing with apt-get: ${missing[*]%%|*}"
	as_root apt-get update -qq </dev/null >&2 ||
		say "an apt source failed; going on with the others"
	for entry in "${missing[@]}"; do
		name=$(offered "$entry") || die "no apt source offers $entry"
		names+=("$name")
	done
	for name in $(services_among "${names[@]}"); do
		say "the $name service will be neither started nor enabled"
	done
	if [[ $(services_among "${names[@]}") ]]; then
		logged "$build/apt.log" install_with_services_stopped "${names[@]}"
	else
		logged "$build/apt.log" apt_install "${names[@]}"
	fi
}
