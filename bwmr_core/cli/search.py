"""Find studies in OpenGWAS by words or id. Give one to any analysis as opengwas:ID.
It needs a token from https://api.opengwas.io in OPENGWAS_JWT.
"""

import argparse
from dataclasses import asdict

from bwmr_core.cli import options
from bwmr_core.cli.terminal import print_json, print_lines, print_table, terminal_progress
from bwmr_core.common.errors import InputError, check_range
from bwmr_core.common.progress import silent
from bwmr_core.common.wording import count, shorten
from bwmr_core.opengwas.connection import ServiceError
from bwmr_core.opengwas.service import Clumping, own_service
from bwmr_core.opengwas.studies import Study, matching

_ROWS_PRINTED = 20
_KNOWN_STUDY = "ieu-a-2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("words", nargs="*", metavar="WORD")
    add("--most", type=int, metavar="N", help=f"studies to list ({_ROWS_PRINTED}, or all in JSON)")
    add("--check", action="store_true", help="only test the connection and the token")
    options.add_output(parser, folder=False)


def execute(arguments: argparse.Namespace) -> None:
    query = " ".join(arguments.words).strip()
    if arguments.check == bool(query):
        raise InputError("Give either words, as in 'bwmr search body mass index', or --check.")
    if arguments.most is not None:
        check_range("--most", arguments.most, 1, 10**6)
    said: list[str] = []
    if arguments.check:
        found, said = _checked()
    else:
        with terminal_progress() as progress:
            found = matching(own_service().catalogue(progress), query)
    shown = found[: arguments.most or (None if arguments.json else _ROWS_PRINTED)]
    if arguments.json:
        print_json({"studies": list(map(_as_json, shown))})
        return
    print_table([{"Id": s.id, "Trait": shorten(s.name, 60), "Study": s.about} for s in shown])
    if not found:
        said = [f"No study has all of '{query}'. Try fewer words, or spell out an abbreviation."]
    elif len(shown) < len(found):
        said = [f"The {len(shown)} best-powered of {len(found):,}. Add words, or see --most."]
    print_lines(said)


def _as_json(study: Study) -> dict[str, object]:
    return {name: value or None for name, value in asdict(study).items() if name != "retrieved"}


def _checked() -> tuple[list[Study], list[str]]:
    """One request of each kind that an analysis makes."""
    service = own_service()
    study = service.study(_KNOWN_STUDY)
    hits = service.top_hits(study, Clumping(), silent)
    rows = service.associations(study, [str(row["rsid"]) for row in hits[:3]], silent)
    if not rows:
        raise ServiceError(f"OpenGWAS answers, but gives no SNPs for {study.id}. Try again later.")
    return [study], [
        f"OpenGWAS answers and accepts your token: it gave {count(len(hits), 'instrument')}."
    ]
