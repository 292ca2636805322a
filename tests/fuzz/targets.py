"""For each reader, what any bytes must lead to: a sound result or a DeckError."""

import json
import math
import tempfile
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache, partial
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hytran
from hytran.api.case import prepare, with_settings
from hytran.api.loading import case_from, settings_beside
from hytran.batch.convert import convert
from hytran.batch.sweep.cases import cases_of
from hytran.cli.main import run_command
from hytran.model.settings import number, settings_in
from hytran.model.time_functions import time_function_converter, value_at
from hytran.reports.data import json_text
from hytran.support.text import Source, decode
from hytran.support.tomlfile import parse_toml
from tests.fuzz import readers
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.support import DECKS, GOLDEN

SEEDS = Path(__file__).with_name("seeds")
# A deck may rightly ask for a very long run, so these cut it short.
SHORT_RUNS = {
    "hytran": {"COUNT": 20},
    "loop": {"max_iterations": 20},
    "comp": {"dt": 0.5, "tmax": 0.5},
    "network": {"max_iterations": 30},
    "epanet": {"max_iterations": 30},
}
SHORT_TRANSIENT = {"duration": 5, "print_interval": 2.5}


def check_run(case, settings):
    job = prepare(case, settings)
    result = job.result()
    assert result.ok or result.message
    json.loads("".join(json_text(result)), parse_constant=lambda word: 1 / 0)
    if result.ok:
        assert np.isfinite(result.links["flow" if "flow" in result.links else "mass_flow"]).all()
        assert not np.isinf(result.nodes["pressure"]).any()
        assert "cut off" in "".join(result.notes) or not np.isnan(result.nodes["pressure"][-1]).any()
    result.listing()


def deck(kind, data):
    source = Source("deck", decode(data))
    with suppress(hytran.DeckError):
        case = case_from(source, kind, settings_beside(DECKS / "comp83/sample.dat") if kind == "comp" else ())
        is_transient = "duration" in source.text and kind == "network"
        settings = SHORT_RUNS[kind] | (SHORT_TRANSIENT if is_transient else {})
        check_run(case, settings)
        target = ("epanet", "network", "loop", "hytran")[sum(data) % 4]
        convert(with_settings(case, settings), target, extended=sum(data) % 8 < 2)


def analysis(kind, settings, data):
    with suppress(hytran.DeckError):
        check_run(case_from(Source("deck", decode(data)), kind), settings)


@cache
def hosts():
    names = [
        "comp83/sample.dat",
        "transient/reactor_coastdown.toml",
        "hytran71/pumps.dat",
        "loop/prv-walk.dat",
    ]
    return [hytran.load(DECKS / name) for name in names]


def run_file(data):
    source = Source("deck.run.toml", decode(data))
    for case in hosts():
        with suppress(hytran.DeckError):
            settings = settings_in(source, parse_toml(source))
            prepare(case, settings)
            limits = SHORT_RUNS[case.kind] | (
                SHORT_TRANSIENT if "duration" in source.text.lower() or case.kind == "network" else {}
            )
            check_run(case, [*settings, *(f"{name}={value}" for name, value in limits.items())])


def expression(data):
    with suppress(ValueError):
        law = time_function_converter(number)(decode(data))
        assert all(isinstance(value_at(law, time_s), float | int) for time_s in (0.0, 1.0, math.pi * 1e9))


def case_table(data):
    with suppress(hytran.DeckError):
        cases = cases_of((), Source("cases.csv", decode(data)))
        assert sum(len(case.values) == len(cases.targets) for case in cases) == cases.total


def listing(data):
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        path = Path(folder) / "new.lst"
        path.write_bytes(data)
        other = min(LISTINGS, key=lambda listing: abs(listing.stat().st_size - len(data)))
        assert run_command(["diff", str(path), str(path)]) in (0, 1)
        pair = [str(path), str(other)][:: 1 if sum(data) % 2 else -1]
        assert run_command(["diff", *pair, *["--ignore-space"] * (sum(data) % 3 == 0)]) in (0, 1)


class Target(NamedTuple):
    check: Callable
    seeds: list


def small_files(folder, *patterns):
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return [path.read_bytes() for path in paths if path.stat().st_size < 3000 and ".run." not in path.name]


LISTINGS = [
    GOLDEN / name for name in ("hytran71/iteration_limit.lst", "loop/prv-open.lst", "comp83/sample.lst")
]
TRANSIENTS = [
    path.with_suffix("").with_suffix(".toml").read_bytes() + path.read_bytes()
    for path in sorted(DECKS.glob("transient/*.run.toml"))
]
RUN_FILES = [
    *(path.read_bytes() for path in sorted(DECKS.glob("*/*.run.toml"))),
    b'DELTAT = 0.1\nRHO = 62.4\nVISC = 0.001\nGRAV = 32.0\n"demand*" = 1.5\n[D]\n2 = 6.0\n[XL]\n3 = 100.0',
    b'duration = 5\nstart = "rest"\n"length[1]" = 9.0\n"diameter[2]" = 8.0\n'
    b"events = [{node = 2, demand = 30.0, ramp = 1.0}, "
    b"{pipe = 3, opening = 0.5, time = 1.0, open_loss = 2.0}]",
    b'temperature = 530.0\ngamma = 1.4\nroughness = 0.0001\n"pressure[1]" = 900.0\n"length*" = 2.0\nintegrator = "rk4"',
]
TARGETS = {
    "hytran": Target(partial(deck, "hytran"), small_files(DECKS, "hytran71/*.dat")),
    "loop": Target(partial(deck, "loop"), small_files(DECKS, "loop/*.dat")),
    "comp": Target(partial(deck, "comp"), [(DECKS / "comp83/sample.dat").read_bytes()]),
    "network": Target(partial(deck, "network"), small_files(DECKS, "*/*.toml") + TRANSIENTS),
    "epanet": Target(
        partial(deck, "epanet"), [RandomFile(at, [name]).text().encode() for at, name in enumerate(FEATURES)]
    ),
    "run-file": Target(run_file, RUN_FILES),
    "expression": Target(
        expression, [b"2*TIME*TIME + 32.0", b"[[0, 1.5], [2, 0]]", b"MAX(1D-3, SQRT(TIME)**-2)/EXP(3.)"]
    ),
    "case-table": Target(
        case_table, [b'case,D[1],demand*\na,"1,5",120%\nb,,2\n', b"sep=;\nC;length\n1.000,5;3\n"]
    ),
    "listing": Target(listing, [path.read_bytes() for path in LISTINGS]),
}
SURGES = small_files(SEEDS, "surge*.toml") + small_files(DECKS, "water_hammer/*.toml")
GAS_NETWORKS = small_files(SEEDS, "gas*.toml") + small_files(DECKS, "gas/*.toml")
SHORT_SURGE = ["analysis=water-hammer", "duration=1", "print_interval=0.5", "time_step=0.02"]
# These are for the kernels: each runs one analysis for a few steps.
TARGETS |= {
    "extended": Target(
        partial(analysis, "epanet", ["analysis=extended", "duration=2h"]),
        small_files(SEEDS, "*.inp") * 4 + TARGETS["epanet"].seeds[:4],
    ),
    "water-hammer": Target(partial(analysis, "network", SHORT_SURGE), SURGES),
    "epanet-surge": Target(
        partial(analysis, "epanet", [*SHORT_SURGE, 'events=[{ node = "B", burst = 0.001, time = 0.1 }]']),
        small_files(SEEDS, "*.inp"),
    ),
    "gas": Target(
        partial(analysis, "network", ["analysis=gas", "duration=1", "print_interval=0.5"]), GAS_NETWORKS
    ),
}
KINDS = ("hytran", "loop", "comp", "network", "epanet")
CARDS = [TARGETS[kind].seeds[0] for kind in KINDS[:3]]
JOBS = [
    b"//NET JOB 1\n//FORT.SYSIN DD *\n      CALL SOLVE\n      END\n/*\n//GO.SYSIN DD *\n%b/*\n//\n"
    % CARDS[0],
    b"$JOB\n      STOP\n      END\n$ENTRY\n%b$STOP\n" % CARDS[1],
    b"".join(CARDS),
]
UNFINISHED_SWEEP = (
    b"# hytran sweep, format 1, of digest\ncase,C,status,head[5],message\n"
    b'2,100,converged,318.25,\n1,-1,invalid,,"C: must be, at least, 0"\n3,12'
)
TARGETS |= {f"read-{kind}": Target(partial(readers.read_decks, kind), TARGETS[kind].seeds) for kind in KINDS}
TARGETS |= {
    "read-any": Target(partial(readers.read_decks, None), JOBS + [TARGETS[kind].seeds[0] for kind in KINDS]),
    "reference-table": Target(
        readers.read_reference_table, small_files(GOLDEN, "loop/prv*.csv", "tr*/*.csv")
    ),
    "reference-details": Target(readers.read_reference_details, small_files(GOLDEN, "[cht]*/*.toml")),
    "unfinished-sweep": Target(readers.read_unfinished_sweep, [UNFINISHED_SWEEP]),
    "worksheet": Target(readers.read_worksheet, [readers.workbook_parts()[readers.SHEET]]),
    "cell-styles": Target(
        partial(readers.read_worksheet, part=readers.STYLES), [readers.workbook_parts()[readers.STYLES]]
    ),
    "ods-cells": Target(readers.read_ods_content, [readers.ods_parts()["content.xml"]]),
    "printout": Target(readers.read_old_printout, TARGETS["listing"].seeds),
    "read-analysis-keys": Target(
        partial(readers.read_decks, "network"), SURGES + GAS_NETWORKS + small_files(SEEDS, "day.toml")
    ),
    "read-extended": Target(readers.read_extended_period, small_files(SEEDS, "*.inp")),
}
