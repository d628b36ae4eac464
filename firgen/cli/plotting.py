"""The --plot option that `design` and `quantize` share."""

import argparse
from pathlib import Path


def _image_path(text: str) -> Path:
    """Checked with the arguments, so that a wrong name is refused before a long search."""
    from firgen.errors import InputError
    from firgen.report.style import plot_format

    try:
        plot_format(Path(text))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return Path(text)


def add_plot_argument(parser: argparse.ArgumentParser) -> None:
    """Add --plot."""
    parser.add_argument(
        "--plot", type=_image_path, metavar="FILE", help="draw the filter, as .png, .svg or .pdf"
    )


def write_plot(args: argparse.Namespace, result: object) -> None:
    """Draw a stage's result, if --plot asked for it."""
    if args.plot:
        from firgen.report import plot
        from firgen.report.style import save_figure

        save_figure(plot(result), args.plot)
