# SPDX-License-Identifier: GPL-2.0-or-later
# What the zebra module needs.
AC_DEFUN([HASHFIB_PLUGIN], [
AC_ARG_ENABLE([plugin],
	[AS_HELP_STRING([--disable-plugin],
		[build the library and the command only, without FRR's headers])],
	[], [enable_plugin=auto])
AC_ARG_WITH([frr-source],
	[AS_HELP_STRING([--with-frr-source=DIR],
		[the installed FRR's source, configured as its package was
		 (default: build/frr, where contrib/frr-headers leaves it)])],
	[], [with_frr_source=auto])
AC_ARG_WITH([frr-moduledir],
	[AS_HELP_STRING([--with-frr-moduledir=DIR],
		[where to install the module (default: LIBDIR/frr/modules)])],
	[frrmoduledir=$withval], [frrmoduledir='${libdir}/frr/modules'])
AC_SUBST([frrmoduledir])

AS_IF([test "$with_frr_source" = auto], [
	with_frr_source=$srcdir/build/frr
	AS_IF([test "$enable_plugin" = auto && test ! -d "$with_frr_source"], [
		AC_MSG_WARN([the zebra module is left out: run contrib/frr-headers, or give --with-frr-source=DIR])
		enable_plugin=no])])

AS_IF([test "$enable_plugin" != no], [
	for file in config.h lib/version.h lib/route_types.h zebra/zebra_dplane.h; do
		AS_IF([test ! -f "$with_frr_source/$file"],
			[AC_MSG_ERROR([$with_frr_source/$file is missing: --with-frr-source takes a configured FRR source tree, such as contrib/frr-headers makes; --disable-plugin builds without one])])
	done
	frr_source=`cd "$with_frr_source" && pwd`
	dnl As system headers, so that our warnings judge our code alone.
	FRR_CPPFLAGS="-isystem $frr_source -isystem $frr_source/lib"
	PKG_CHECK_MODULES([LIBYANG], [libyang >= 2])
	AC_PATH_PROG([VTYSH], [vtysh], [/usr/bin/vtysh])])
AC_SUBST([FRR_CPPFLAGS])
AM_CONDITIONAL([PLUGIN], [test "$enable_plugin" != no])
])
