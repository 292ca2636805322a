"""A user's program, written against release 0.1.0. It prints what it finds as JSON. Never edit it.

It calls every public name with every argument, and every command with every option but --cluster.
Run it in a copy of this folder.
"""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import hytran

found = {}

case = hytran.load("decks/zones.dat")
found["case"] = [Path(case.path).name, case.kind, hytran.load(path="decks/air.toml", kind="network").kind]
result = case.run({"diameter[2]": 10, "demand*": 1.2})
found["types"] = [
    isinstance(case, hytran.Case),
    isinstance(result, hytran.Result),
    hytran.__version__.count("."),
]
found["result"] = [result.ok, result.kind, result.title, result.status, result.iterations, result.message]
found["notes, time"] = [list(result.notes), list(result.time)]
found["units"] = dict(result.units)
found["ids"] = [result.nodes["id"], result.links["id"], result.links["from"], result.links["to"]]
found["flows"] = result.links["flow"][-1].tolist()
found["heads"] = case.run(settings=["C=100", "head[1]=430"]).nodes["head"][-1].tolist()

result = hytran.run(path="decks/pumps.dat", settings={"COUNT": 3})
found["no solution"] = [result.ok, result.status, bool(result.message)]
found["listings"] = [len(result.listing().splitlines()), result.listing(corrected=True) != result.listing()]

try:
    case.run({"diameter[99]": 1})
except hytran.DeckError as error:
    found["bad input"] = [isinstance(error, ValueError), "99" in str(error)]

found["grid"] = hytran.sweep(case, {"C": [90, 130], "demand*": [1, 1.5]}, None, ["head[5]", "min(pressure)"])
found["table"] = hytran.sweep(
    deck="decks/works.toml",
    vary=["speed[duty]=0.9:1:2"],
    cases=[{"demand[b]": 10}, {"demand[b]": 20}],
    report=["flow[duty]", "max(abs(velocity))"],
    settings={"minor_loss[1]": 5},
    output="rows.csv",
    jobs=1,
    cluster=None,
    resume=False,
)


def command(line, stdin=None):
    done = subprocess.run(
        [sys.executable, "-m", "hytran", *line.split()], input=stdin, capture_output=True, text=True
    )
    found[line] = done.returncode
    return done.stdout


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def rows(text):
    return [[cell(text) for text in row] for row in csv.reader(io.StringIO(text))]


command("examples samples")
command("samples/hytran71/city45_steady.dat --output city.lst")
command("run samples/hytran71/city45_steady.dat --corrected --paged --format listing -o corrected.lst")
command("diff city.lst corrected.lst --all")
command("diff city.lst city.lst --rtol 1e-3 --atol 1e-6 --ignore-space")
found["csv"] = rows(
    command("- --kind epanet --format csv --set length[P1]=900", Path("decks/village.inp").read_text())
)
command("decks/zones.dat --set max_iterations=1")
command("check decks/zones.dat --explain --kind loop --set C=100")
command("check decks/missing.dat")
command(
    "sweep decks/zones.dat --kind loop --set head[1]=425 --cases cases.csv --vary C=100,-1 "
    "--report head[5] --report iterations --jobs 2 --output swept.csv"
)
found["swept"] = [row[:-1] for row in rows(Path("swept.csv").read_text())]
command("convert decks/zones.dat --kind loop --set C=100 --to epanet --output zones.inp")
found["converted"] = hytran.load("zones.inp").kind
command(
    "plot decks/village_trip.inp --kind epanet --set duration=4 --map head --history flow[P1] -o trip.svg"
)
found["picture"] = ElementTree.parse("trip.svg").getroot().tag
command("regress samples/loop new_golden --update --jobs 1 --junit junit.xml --html page.html")
found["junit"] = len(ElementTree.parse("junit.xml").findall(".//testcase")) >= 9

print(json.dumps(found, indent=1))
