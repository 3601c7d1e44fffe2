# SPDX-License-Identifier: GPL-2.0-or-later
"""The first process of a test's namespaces.

Daemons that fork are handed to it, so it alone can learn how they exit: it
prints "PID STATUS" for each.  It ends when its standard input does, and the
kernel then ends every other process there, even if the test was killed.
"""
import os
import signal
import sys
import threading


def reap():
    while True:
        signal.sigwait({signal.SIGCHLD})
        try:
            while (child := os.waitpid(-1, os.WNOHANG))[0]:
                print(child[0], os.waitstatus_to_exitcode(child[1]),
                      flush=True)
        except ChildProcessError:
            pass


signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGCHLD})
threading.Thread(target=reap, daemon=True).start()
print("ready", flush=True)
sys.stdin.read()
