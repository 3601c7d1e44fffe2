# SPDX-License-Identifier: GPL-2.0-or-later
"""The parts of contrib/reproduce: a module for each paper, with its PARTS."""
