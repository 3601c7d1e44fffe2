# SPDX-License-Identifier: GPL-2.0-or-later
# What the zebra module needs.
AC_DEFUN([HASHFIB_PLUGIN], [])
