"""Where a file's bytes come from: the disk, an upload or OpenGWAS."""

import hashlib
import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from bwmr_core.common.errors import InputError
from bwmr_core.common.lazy import cached
from bwmr_core.common.wording import printable
from bwmr_core.opengwas.service import Service, own_service
from bwmr_core.opengwas.studies import PREFIX, Study
from bwmr_core.sumstats.text.extracts import PATTERN_ROW, extract_text

_OF_R = ("rds", "rda", "rdata")
_EXTENSIONS = {"gz", "bgz", "bz2", "xz", "zip", "csv", "tsv", "txt", "vcf", "xlsx", "tbl", "h"}
_EXTENSIONS |= {"tar", "tgz", "parquet", "xls", *_OF_R}


@dataclass(frozen=True, eq=False)
class Source:
    """For a study of OpenGWAS, `content` only shows its columns. Its `service` has the rows."""

    name: str
    content: Path | bytes
    study: Study | None = None
    service: Service | None = None

    def __post_init__(self) -> None:
        # A name that is not UTF-8 comes with stand-ins for its bytes, which no output can hold.
        object.__setattr__(self, "name", printable(self.name))

    @staticmethod
    def of_study(service: Service, study_id: str) -> "Source":
        study = service.study(study_id)
        return Source(f"{PREFIX}{study.id}", extract_text(study, [PATTERN_ROW]), study, service)

    @staticmethod
    def of(file: Any, frame_name: str = "table") -> "Source":
        """From a path, "opengwas:ID", or a pandas data frame, which is read as a file would be."""
        if isinstance(file, Source):
            return file
        if isinstance(file, str) and file.lower().startswith(PREFIX):
            return Source.of_study(own_service(), file[len(PREFIX) :].strip())
        if isinstance(file, str | PathLike):
            return Source(Path(file).name, Path(file))
        if not hasattr(file, "columns") or not hasattr(file, "to_csv"):
            raise InputError(
                f"Expected the path of a file or a pandas data frame, not a {type(file).__name__}."
            )
        # An index of ids is a column like any other. One that only numbers the rows is not.
        has_ids = file.index.dtype.kind not in "iu" or file.index.name is not None
        is_repeated = any(name in file.columns for name in file.index.names)
        text = file.to_csv(index=has_ids and not is_repeated, sep="\t", na_rep="NA")
        return Source(frame_name, text.encode(errors="replace"))

    def open(self) -> BinaryIO:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        try:
            if self.content.exists() and not self.content.is_file():
                raise InputError(f"{self.content} is not a file. Give the path of a file.")
            return self.content.open("rb")
        except OSError as error:
            raise InputError(
                f"{self.content} cannot be opened: {error.strerror}. Check its name and folder."
            ) from None

    @property
    def label(self) -> str:
        return f"{self.study.name} ({self.study.id})" if self.study else self.name

    @cached
    def size(self) -> int:
        with self.open() as stream:
            return stream.seek(0, io.SEEK_END)

    @cached
    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self.open() as stream:
            while piece := stream.read(1 << 20):
                digest.update(piece)
        return digest.hexdigest()

    def has_same_bytes(self, other: "Source") -> bool:
        return self is other or (self.size == other.size and self.sha256 == other.sha256)

    @property
    def is_from_r(self) -> bool:
        return self.name.lower().endswith(_OF_R)

    @property
    def stem(self) -> str:
        """The name without its format endings, which names a trait that has no other name."""
        if self.study:
            return self.study.name
        parts = self.name.split(".")
        while len(parts) > 1 and parts[-1].lower() in _EXTENSIONS:
            parts.pop()
        return ".".join(parts) or self.name
