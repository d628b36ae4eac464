"""The command line: the only place that prints.

Each command is a module with `configure(parser)` and `run(args) -> int`. It imports the stages
inside `run`, so that `--help` is instant.
"""

import argparse
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from firgen import __version__
from firgen.cli.output import print_json
from firgen.errors import FirgenError

COMMANDS = (
    "init",
    "design",
    "quantize",
    "build",
    "verify",
    "run",
    "study",
    "synth",
    "export",
    "reload",
    "doctor",
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="firgen",
        description="From an FIR filter specification to small, verified Verilog.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input or a missing tool.",
    )
    parser.add_argument("--version", action="version", version=f"firgen {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"firgen.cli.{name}")
        summary = (module.__doc__ or "").strip()
        command = commands.add_parser(name, help=summary, description=summary)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.add_argument("-q", "--quiet", action="store_true", help="show no progress")
        command.set_defaults(run=module.run)
    return parser


class _Progress(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        return prefix + record.getMessage()


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    args = _parser().parse_args(argv)
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Progress())
    logger = logging.getLogger("firgen")
    logger.setLevel(logging.WARNING if args.quiet else logging.INFO)
    logger.addHandler(handler)
    # A polite kill unwinds like Ctrl-C, so that scratch files and child processes go too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (FirgenError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        if args.json:
            print_json({"error": str(error)})
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    finally:
        logger.removeHandler(handler)
        signal.signal(signal.SIGTERM, before)
