"""The `bwmr` command: a thin view of the pipeline."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from bwmr_core.cli.terminal import Parser, explained
from bwmr_core.common.errors import InputError
from bwmr_core.common.wording import one_line

_OTHER_COMMANDS = ("inspect", "simulate", "search")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    name = words.pop(0) if words and not words[0].startswith("-") else ""
    kind = "pair" if name == "run" else name
    for stream in (sys.stdout, sys.stderr):
        # A Windows console may lack π and ².
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Only the command in use is imported, so that the dashboard starts quickly.
    module = name if name in _OTHER_COMMANDS else "analyse" if name else "launch"
    command = import_module(f"bwmr_core.cli.{module}")
    parser = Parser(prog=f"bwmr {name}".strip(), description=command.__doc__)
    parser.set_defaults(kind=kind)
    try:
        if module == "analyse" and (kind not in command.KINDS or name == "pair"):
            raise InputError(f"There is no command '{name}'. See 'bwmr --help'.")
        command.add_arguments(parser)
        command.execute(parser.parse_args(words))
    except InputError as error:
        print(f"bwmr: {one_line(explained(error, kind))}", file=sys.stderr)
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
