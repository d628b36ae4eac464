"""Running an outside tool so that it can neither hang nor outlive firgen."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from firgen.errors import ToolError

_TAIL_BYTES = 1 << 16


class StuckError(ToolError):
    """A tool that showed no progress for too long."""


def run_tool(
    command: Sequence[str | Path],
    folder: Path,
    *,
    patience: float,
    env: Mapping[str, str] | None = None,
    progress: Callable[[], object] = lambda: None,
) -> tuple[int, str]:
    """The exit status and the end of the output.

    The tool is stopped once the value of `progress()` has stood still for `patience` seconds.
    """
    tool = Path(command[0]).name
    log = folder / "tool.log"
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise ToolError(f"{tool}: cannot start: {error.strerror or error}.") from error
    try:
        mark, since = progress(), time.monotonic()
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
            if (now := progress()) != mark:
                mark, since = now, time.monotonic()
            elif process.returncode is None and time.monotonic() - since > patience:
                raise StuckError(f"{tool} made no progress for {patience:.0f} s, and was stopped.")
    finally:
        if process.returncode is None:
            # The group is the tool's own, and holds the children of a compiler too.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _TAIL_BYTES))
        return process.returncode, file.read().decode(errors="replace")


def quote(output: str, lines: slice = slice(-12, None)) -> str:
    """Some lines of a tool's output, indented to follow a message."""
    return "".join(f"\n  {line[:200]}" for line in output.strip().splitlines()[lines])


def version_line(*command: str | Path, env: Mapping[str, str] | None = None) -> str:
    """The first line that a tool prints about itself, or nothing if it does not run."""
    try:
        done = subprocess.run(
            command, env=env, stdin=subprocess.DEVNULL, capture_output=True, timeout=30, check=False
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace").strip().partition("\n")[0]
