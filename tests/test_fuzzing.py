"""Whatever goes in, only InputError may come out. HYPOTHESIS_PROFILE=thorough digs deeper."""

import contextlib
import gzip
import io
import json
import tarfile

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bwmr_core import InputError, saving
from bwmr_core.analyses.pair import Analysis
from bwmr_core.dashboard.session.follow_ups import RegionWork
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.genes import bounds_of
from bwmr_core.settings import Settings
from bwmr_core.sumstats.inspection import inspect
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views import sentences, tables, text_tables
from bwmr_core.views.tables import zip_bytes
from bwmr_core.views.workbook import workbook_bytes
from tests.support import (
    DATA,
    analyse_tables,
    as_file,
    methods_text,
    old_workbook,
    paired_table,
    r_file,
    repeat_command,
    study_tables,
)

EXPOSURE, OUTCOME = study_tables(8)
PLACED = as_file(EXPOSURE, build="GRCh37")
TEXT = EXPOSURE.to_csv(index=False).encode()
VCF = b"##x\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT s\n" + b"".join(
    b"1 %d rs%d G A . . . ES:SE:LP 0.1:0.01:9\n" % (n * 10**7, n) for n in range(1, 5)
)
CHAIN = b"chain 9 chr1 900 + 0 500 chr2 900 - 100 610 1\n200 10 20\n290\n\n"


def as_tar(content):
    stream, member = io.BytesIO(), tarfile.TarInfo("a.csv")
    member.size = len(content)
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()[:2560]


SEEDS = [
    as_tar(TEXT),
    EXPOSURE.to_parquet(),
    EXPOSURE.set_axis([f"V{n}" for n in range(EXPOSURE.shape[1])], axis=1).to_csv().encode(),
    TEXT,
    TEXT.replace(b",", b"  "),
    EXPOSURE.assign(trait="a", TEST="ADD")
    .rename(columns={"beta": "Z", "se": "x"})
    .to_csv()
    .encode(),
    VCF.replace(b" ", b"\t"),
    paired_table(analyse_tables(EXPOSURE, OUTCOME).effects).to_csv(index=False).encode(),
    gzip.compress(TEXT, mtime=0),
    zip_bytes({"a.csv": TEXT}),
    workbook_bytes({"a": EXPOSURE}),
    old_workbook(EXPOSURE),
    r_file({"a": EXPOSURE, "b": OUTCOME.astype({"effect_allele": "category"})}),
    EXPOSURE.to_csv(index=False, header=False).encode(),
    EXPOSURE.assign(gene="暴露", tissue=["a", "b"] * 4, note="x,y")
    .to_csv()
    .replace('"', "")
    .encode("gbk"),
]
TOKENS = (
    b', \t \n \r " ; : # - e 0 NA inf 1e308 1e-320 \x00 \xff \xe2\x80\xa8 \x0b beta SNP OR'.split(
        b" "
    )
)
edits = st.lists(
    st.tuples(
        st.integers(0, 10**4),
        st.integers(0, 12),
        st.sampled_from([*TOKENS, b" ", b""]) | st.binary(max_size=4),
    ),
    max_size=5,
)


def look_at(analysis):
    json.dumps(analysis.to_dict(), allow_nan=False)
    shown = sentences.headline_numbers(analysis) + methods_text(analysis)
    assert " nan " not in shown
    for view in (
        text_tables.flow,
        tables.dropped,
        tables.harmonised,
        repeat_command,
        Analysis.to_bytes,
    ):
        view(analysis)


def try_every_role(content):
    methods = ["bwmr", "ivw", "egger"]
    with contextlib.suppress(InputError):
        json.dumps(inspect(as_file(content), 5), allow_nan=False)
    for files in ([content, OUTCOME], [EXPOSURE, content], [content]):
        with contextlib.suppress(InputError):
            look_at(analyse_tables(*files, methods=methods))


def damaged(content, changes):
    for place, length, insert in changes:
        at = place % (len(content) + 1)
        content = content[:at] + insert + content[at + length :]
    return content


@given(st.sampled_from(SEEDS), edits)
def test_damaged_tables(content, changes):
    try_every_role(damaged(content, changes))


@given(edits, st.sampled_from([b"", b"9" * 30, b"-5"]))
def test_damaged_chain_files(changes, digits):
    content = damaged(CHAIN.replace(b"500", digits or b"500"), changes)
    with contextlib.suppress(InputError):
        for direction in Chain(Source("a.chain", content)).directions:
            lifted, _ = direction.lift(PLACED.first_rows.locus)
            assert np.all(lifted >= 0)


@given(
    st.text("chrXYMT0129:-–,._ ekb", max_size=30) | st.text(max_size=12),
    st.none() | st.floats(),
)
def test_typed_regions(text, flank):
    with contextlib.suppress(InputError):
        work = RegionWork(settings=Settings(flank_kb=flank or 0))
        work.set_target(text)
        asked = work.settings
        start, end = bounds_of(asked.gene, asked.region, asked.flank_kb, "GRCh37")
        assert 0 < start <= end


@given(
    st.binary(max_size=200) | st.text(max_size=200).map(lambda text: text.encode(errors="replace"))
)
def test_arbitrary_bytes(content):
    try_every_role(content)
    try_every_role(TEXT + content)


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)


@given(st.lists(st.integers(0, 99), min_size=1, max_size=4), json_values, st.booleans())
def test_damaged_saved_analyses(path, value, delete):
    inner = document = json.loads((DATA / "analysis-v1.json").read_text(encoding="utf-8"))
    for step in path:
        if isinstance(inner, dict | list) and inner:
            holder = inner
            key = (
                list(holder)[step % len(holder)] if isinstance(holder, dict) else step % len(holder)
            )
            inner = holder[key]
    holder[key] = value
    if delete:
        del holder[key]
    with contextlib.suppress(InputError):
        look_at(saving.reopen(Source("analysis.json", json.dumps(document).encode())))
