"""The `bwmr` command: a thin view of the pipeline."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from bwmr_core.cli.terminal import Parser, how_to_answer
from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.common.wording import one_line

_COMMANDS = ("inspect", "run", "screen", "multivariable", "mediation", "region", "simulate")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    name = words.pop(0) if words and words[0] in _COMMANDS else None
    for stream in (sys.stdout, sys.stderr):
        # A Windows console may lack π and ².
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Only the command in use is imported, so that the dashboard starts quickly.
    command = import_module(f"bwmr_core.cli.{name or 'launch'}")
    parser = Parser(prog=f"bwmr {name or ''}".strip(), description=command.__doc__)
    command.add_arguments(parser)
    try:
        command.execute(parser.parse_args(words))
    except InputError as error:
        error = how_to_answer(error) if isinstance(error, ChoiceNeeded) else error
        print(f"bwmr: {one_line(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print("bwmr: Out of memory. Use a stricter p threshold, or fewer files.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
