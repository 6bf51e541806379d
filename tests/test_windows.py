"""What can be checked of Windows from any system."""

import subprocess
import sys
from pathlib import Path

# Other packages ask which system this is before they use such names, so only ours are refused.
WITHOUT_UNIX = """
import builtins, os, signal, sys, types
from pathlib import Path
import pytest

MODULES = "curses fcntl grp posix pty pwd readline resource termios tty".split()
NAMES = {
    os: "chown fork geteuid getuid killpg mkfifo openpty sched_getaffinity setsid uname",
    signal: "SIGALRM SIGCONT SIGHUP SIGKILL SIGPIPE SIGQUIT SIGSTOP SIGUSR1 alarm setitimer",
}
OURS = tuple(str(Path(top).absolute()) for top in "tests structstab assembly datasets cli".split())
real_import = builtins.__import__

def as_on_windows(name, globals=None, locals=None, fromlist=(), level=0):
    ours = str((globals or {}).get("__file__")).startswith(OURS)
    if ours and name in MODULES:
        raise ModuleNotFoundError(f"No module named {name!r}")
    module = real_import(name, globals, locals, fromlist, level)
    if ours and module in NAMES:
        absent = NAMES[module].split()
        return types.SimpleNamespace(**{k: v for k, v in vars(module).items() if k not in absent})
    return module

builtins.__import__ = as_on_windows
sys.exit(pytest.main(["--collect-only", "-qq", "-p", "no:cacheprovider"]))
"""


def test_the_tests_are_collected_without_what_only_unix_has():
    command, root = [sys.executable, "-c", WITHOUT_UNIX], Path(__file__).parents[1]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
