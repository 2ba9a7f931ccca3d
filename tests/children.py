"""The one way in which tests start a process.

A program that was started in the background ignores SIGINT, and its children inherit that, so a
test of Ctrl-C would wait for ever. Here a child gets the signal's usual meaning back, and a process
group of its own, which is killed when the test is done with it.
"""

import contextlib
import os
import signal
import subprocess

PATIENCE = 240


@contextlib.contextmanager
def started(command, **keywords):
    """Yield a running ``Popen``, by default with pipes for its text. Keywords go to ``Popen``."""
    usual = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [str(word) for word in command],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **usual | keywords,
    ) as child:
        try:
            yield child
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)


def finished(command, *, input=None, timeout=PATIENCE, **keywords):
    """Run a command to its end, and return it as ``subprocess.run`` would."""
    stdin = subprocess.DEVNULL if input is None else subprocess.PIPE
    with started(command, **{"stdin": stdin} | keywords) as child:
        out, err = child.communicate(input, timeout)
    return subprocess.CompletedProcess(child.args, child.returncode, out, err)


def succeed(command, **keywords):
    """The same, for a command that must exit with status 0."""
    done = finished(command, **keywords)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done
