"""The questions that BWMR asks of OpenGWAS, each only once."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import shorten
from bwmr_core.opengwas import storage
from bwmr_core.opengwas.connection import Connection, ServiceError
from bwmr_core.opengwas.studies import VALID_ID, Study, study_of

PROXY_R2 = 0.8
LOOSEST_THRESHOLD = 0.01
_BATCH = 64
_ROW_FIELDS = {"rsid", "ea", "beta", "se"}
_ODD_REPLY = (
    "OpenGWAS gave a reply that BWMR does not understand. Try again, and if that fails too, update "
    "BWMR or download the study's file."
)

Row = dict[str, Any]


class Clumping(NamedTuple):
    """The defaults are those of the service's ready-made lists."""

    threshold: float = 5e-8
    r2: float = 0.001
    kb: float = 10_000

    @property
    def is_ready_made(self) -> bool:
        """A stricter threshold only cuts such a list short."""
        return self[1:] == Clumping()[1:] and self.threshold <= Clumping().threshold


class Service:
    """One user's: their token may open studies that others cannot see."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._studies: dict[str, Study] = {}
        self._catalogue: tuple[str, float, tuple[Study, ...]] | None = None
        # By the request. Each variant of a batch refers to that batch's rows.
        self._rows: dict[tuple[object, ...], list[Row]] = {}
        self._held = 0

    def catalogue(self, progress: Progress = silent) -> tuple[Study, ...]:
        account, uses_disk = self.connection.account, self.connection.uses_disk
        if self._catalogue and self._catalogue[0] == account and time.time() < self._catalogue[1]:
            return self._catalogue[2]
        kept = storage.recall("catalogue", account) if uses_disk else None
        if not (studies := _studies_in(kept)):
            progress(0, "Fetching the list of studies from OpenGWAS")
            if not (studies := _studies_in(self.connection.ask("gwasinfo", None, progress))):
                raise ServiceError(_ODD_REPLY)
            if uses_disk:
                records = [{k: v for k, v in asdict(study).items() if v} for study in studies]
                storage.remember("catalogue", account, records)
        self._catalogue = account, time.time() + storage.WEEK, _shared(studies)
        return self._catalogue[2]

    def study(self, study_id: str, progress: Progress = silent) -> Study:
        if study_id not in self._studies:
            known = self._catalogue[2] if self._catalogue else ()
            if VALID_ID.fullmatch(study_id) and not any(each.id == study_id for each in known):
                known = _studies_in(self.connection.ask("gwasinfo", {"id": [study_id]}, progress))
            if not (found := next((each for each in known if each.id == study_id), None)):
                raise InputError(
                    f"OpenGWAS has no study '{shorten(study_id, 80)}', or it is private and your "
                    "account may not see it. Check the id, such as ieu-a-2, by searching for it."
                )
            self._studies[study_id] = replace(found, retrieved=date.today().isoformat())
        return self._studies[study_id]

    def top_hits(self, study: Study, clumping: Clumping, progress: Progress) -> list[Row]:
        if clumping.threshold > LOOSEST_THRESHOLD:
            raise InputError(
                f"OpenGWAS selects SNPs only at p below {LOOSEST_THRESHOLD} or less. Use a "
                f"stricter threshold, or download the file of {study.id}.",
                ("p_threshold",),
            )
        body = {"id": [study.id], "pval": clumping.threshold, "clump": 1}
        body |= {"preclumped": int(clumping.is_ready_made), "r2": clumping.r2}
        body |= {"kb": max(1, round(clumping.kb)), "pop": study.ld_population or "EUR"}
        key = (json.dumps(body),)
        if (rows := self._rows.get(key)) is None:
            progress(0, f"Asking OpenGWAS for the instruments of {study.name}")
            rows = self._kept(
                [key], _rows_of(study, self.connection.ask("tophits", body, progress))
            )
        return rows

    def associations(
        self, study: Study, variants: Sequence[str], progress: Progress, *, proxies: bool = False
    ) -> list[Row]:
        """Of rsIDs, positions or ranges. If a batch fails, those before it are kept."""
        if len(variants) > limits.VARIANTS_FROM_OPENGWAS:
            raise InputError(
                f"{len(variants):,} SNPs would have to be looked up in {study.name} ({study.id}); "
                f"the limit is {limits.VARIANTS_FROM_OPENGWAS:,}. Use a stricter threshold or a "
                "list of clumped SNPs, or download that study's file."
            )
        options: dict[str, Any] = {"id": [study.id], "proxies": int(proxies)}
        if proxies:
            # The strand of an A/T or C/G proxy would be one more guess.
            options |= {"r2": PROXY_R2, "align_alleles": 1, "palindromes": 0}
            options["population"] = study.ld_population or "EUR"
        found = {each: self._rows.get((study.id, proxies, each)) for each in variants}
        new = [each for each in found if found[each] is None]
        for start in range(0, len(new), _BATCH):
            progress(start / len(new), f"Asking OpenGWAS for the effects on {study.name}")
            batch = new[start : start + _BATCH]
            reply = self.connection.ask("associations", options | {"variant": batch}, progress)
            rows = self._kept([(study.id, proxies, each) for each in batch], _rows_of(study, reply))
            found |= dict.fromkeys(batch, rows)
        batches = {id(rows): rows or [] for rows in found.values()}
        return [row for rows in batches.values() for row in rows]

    def _kept(self, keys: Sequence[tuple[object, ...]], rows: list[Row]) -> list[Row]:
        if self._held > limits.ROWS_KEPT_FROM_OPENGWAS:
            self._rows, self._held = {}, 0
        self._rows |= dict.fromkeys(keys, rows)
        self._held += len(rows) + len(keys)
        return rows


def _studies_in(reply: object) -> tuple[Study, ...]:
    """The catalogue is keyed by id, and any other answer is a list."""
    records = (
        reply.values() if isinstance(reply, dict) else reply if isinstance(reply, list) else ()
    )
    return tuple(filter(None, map(study_of, records)))


@lru_cache(maxsize=2)
def _shared(studies: tuple[Study, ...]) -> tuple[Study, ...]:
    """Visitors who may see exactly the same studies need only one copy in memory."""
    return studies


def _rows_of(study: Study, reply: object) -> list[Row]:
    if not isinstance(reply, list):
        raise ServiceError(_ODD_REPLY)
    for row in reply:
        if not (isinstance(row, dict) and row.keys() >= _ROW_FIELDS and row.get("id") == study.id):
            raise ServiceError(_ODD_REPLY)
    return reply


def own_service() -> Service:
    """For the command and for Python, with this user's token."""
    connection = Connection(storage.own_token())
    return _service_at(connection.address, connection.token)


@lru_cache(maxsize=1)
def _service_at(address: str, token: str) -> Service:
    """`address` is only for the cache, so that another address gets another service."""
    return Service(Connection(token))
