"""The command as a process: under a memory cap, interrupted, and with nowhere to write."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.helpers.support import DECKS, hytran_deck, punch

resource = pytest.importorskip("resource", reason="needs POSIX")

COMMAND = [sys.executable, "-m", "hytran"]
CITY = DECKS / "hytran71/city45_transient.dat"
ENDLESS = [CITY, "--set", "ERROR=-1", "--set", "COUNT=1e9", "--set", "DTPR=0"]


def limited(kind, size, *arguments):
    return subprocess.run(
        [*COMMAND, *arguments],
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
        preexec_fn=lambda: resource.setrlimit(kind, (size, size)),
    )


def huge_file(path):
    with path.open("wb") as stream:
        stream.truncate(200_000_001)
    return [path]


def many(head, line, tail=""):
    def written(path):
        with path.open("w") as stream:
            stream.write(head)
            stream.writelines(line * 100_001 for _ in range(20))
            stream.write(tail)
        return [path]

    return written


def large_matrix(path):
    path.write_text(hytran_deck([(node, node + 1, 100, 6, 0) for node in range(1001)], [0] * 1001))
    return [path, "--set", "FLAG1=1"]


def with_settings(deck, *settings):
    return lambda _: [DECKS / deck, *(f"--set={setting}" for setting in settings)]


def short_quality_steps(path):
    path.write_text((DECKS / "extended/hill_town.inp").read_text().replace("0:05", "0:00:01"))
    return [path, "--extended", "--set=duration=2e8"]


LOOP_OPENING = "".join((DECKS / "loop/us-one-source.dat").read_text().partition("\n\n")[:2])


@pytest.mark.parametrize(
    ("arguments_for", "limit"),
    [
        (huge_file, "200 MB"),
        (lambda _: ["/dev/zero"], "200 MB"),
        (many(punch(CITY.read_text(), 2, 11, "  2000001."), "        1." * 6 + "\n"), "2,000,000 links"),
        (many("[JUNCTIONS]\na\n[RESERVOIRS]\nb 1\n[PIPES]\n", "p a b 1 1 1\n"), "2,000,000 links"),
        (many("nodes = []\npipes = [\n", '{id = 1, from = "a", to = "b"},\n', "]"), "2,000,000 links"),
        (many(LOOP_OPENING, "    1    1    2 1000.   12.  120.\n"), "2,000,000 links"),
        (lambda _: [*ENDLESS, "--format", "json"], "200 million"),
        (lambda _: [DECKS / "comp83/sample.dat", "--set", "dt=1e-8", "--format", "csv"], "200 million"),
        (lambda _: [CITY, "--set", "duration=1e6", "--set", "print_interval=1e-4"], "200 million"),
        (large_matrix, "1,000 nodes"),
        (with_settings("extended/hill_town.inp", "duration=9e8", "print_interval=1"), "200 million"),
        (with_settings("extended/hill_town.inp", "duration=1e12"), "1e+09 s"),
        (with_settings("gas/blowdown_adiabatic.toml", "print_interval=1e-9"), "200 million"),
        (with_settings("water_hammer/joukowsky.toml", "print_interval=1e-9"), "200 million"),
        (with_settings("water_hammer/joukowsky.toml", "time_step=1e-9"), "grid points"),
        (with_settings("water_hammer/joukowsky.toml", "duration=1e9", "print_interval=1e8"), "steps"),
        (short_quality_steps, "raise the quality step"),
    ],
)
def test_the_limits_refuse_under_a_gigabyte(tmp_path, arguments_for, limit):
    done = limited(resource.RLIMIT_AS, 10**9, *arguments_for(tmp_path / "deck"))
    (tmp_path / "deck").unlink(missing_ok=True)
    assert done.returncode == 2
    assert limit in done.stderr


def test_a_closed_pipe_ends_an_endless_listing_quietly():
    with subprocess.Popen([*COMMAND, *ENDLESS], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"HYTRAN PROGRAM" in process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, b"")


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interrupted_run_keeps_the_old_result(write, stop, status):
    good = write("a good result", "out.lst")
    with subprocess.Popen(
        [*COMMAND, *ENDLESS, "-o", good],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(draft.stat().st_size for draft in good.parent.glob(".*")):
            time.sleep(0.01)
        process.send_signal(stop)
        assert (process.wait(60), process.stderr.read()) == (status, b"interrupted\n")
    assert [path.read_text() for path in good.parent.iterdir()] == ["a good result"]


@pytest.mark.parametrize(
    "arguments",
    [
        [CITY],
        ["convert", CITY, "--to", "epanet"],
        ["sweep", DECKS / "loop/prv-open.dat", "--vary", "C=90:130:200", "--report", "head[2]"],
    ],
)
def test_a_full_disk_keeps_the_old_result(write, arguments):
    good = write("a good result", "out.txt")
    done = limited(resource.RLIMIT_FSIZE, 2000, *arguments, "-o", good)
    assert done.returncode == 2
    assert "out.txt" in done.stderr.splitlines()[-1]
    assert "cannot write the file" in done.stderr
    assert good.read_text() == "a good result"
    assert not list(good.parent.glob(".*"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_standard_output():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, CITY], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr) == (2, "cannot write the output: No space left on device\n")
