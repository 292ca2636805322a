"""`python -m tests.fuzz SECONDS [TARGET...]` fuzzes each target in a process of its own.

Kernels are compiled, so the fuzzer sees no coverage inside them, but `make fuzz` has them check every index.

One input for each distinct failure goes to .fuzz/found, with its traceback. Once it is fixed, move it
to tests/data/fuzz.
"""

import multiprocessing
import os
import pkgutil
import random
import signal
import sys
import traceback
from pathlib import Path

import atheris

from tests.fuzz.mutations import MUTATIONS

WORK = Path(".fuzz")
FOUND = WORK / "found"
PATIENCE_S = 30


class HangError(BaseException):
    pass


def give_up(*_):
    raise HangError


def import_with_coverage():
    with atheris.instrument_imports(include=["hytran"]):
        import hytran

        for module in pkgutil.walk_packages(hytran.__path__, "hytran."):
            if not module.name.startswith(("hytran.reports.plots.", "hytran.__main__")):
                __import__(module.name)


def keep(name, data, error):
    """Saves the shortest input that fails in each place."""
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename
    ]
    where = (
        "hang" if isinstance(error, HangError) else f"{Path(frames[-1].filename).stem}-{frames[-1].lineno}"
    )
    found = FOUND / f"{name}.{type(error).__name__}-{where}"
    if not found.exists() or len(data) < found.stat().st_size:
        found.write_bytes(data)
        Path(f"{found}.log").write_text("".join(traceback.format_exception(error)), "utf-8", "replace")


def mutated(data, most, seed):
    rng = random.Random(seed)
    return rng.choice(MUTATIONS)(data, rng)[:most] if rng.random() < 0.7 else atheris.Mutate(data, most)


def fuzz(name, target, seconds, log):
    os.dup2(log.fileno(), sys.stderr.fileno())
    (corpus := WORK / name).mkdir(exist_ok=True)
    for number, seed in enumerate(target.seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    # A `noexcept` kernel cannot raise, so a failed bounds check in one comes this way.
    swallowed = []
    sys.unraisablehook = lambda report: swallowed.append(report.exc_value)

    def attempt(data):
        swallowed.clear()
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE_S)
        try:
            target.check(data)
            if swallowed:
                raise swallowed[0]
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in a library written in Rust is no Exception
            keep(name, data, error)

    signal.signal(signal.SIGVTALRM, give_up)
    options = [f"-max_total_time={seconds}", "-max_len=12000", f"-artifact_prefix={FOUND}/{name}."]
    atheris.Setup([sys.argv[0], str(corpus), *options], attempt, custom_mutator=mutated)
    atheris.Fuzz()


def main(seconds, *names):
    import_with_coverage()
    from tests.fuzz.targets import TARGETS

    if unknown := set(names) - TARGETS.keys():
        return f"there is no target {', '.join(unknown)}; the targets are {', '.join(TARGETS)}"
    FOUND.mkdir(parents=True, exist_ok=True)
    for name in names or TARGETS:
        with (log_path := WORK / f"{name}.log").open("w") as log:
            # A forked process keeps the coverage hooks, which take seconds to put in.
            process = multiprocessing.get_context("fork").Process(
                target=fuzz, args=(name, TARGETS[name], seconds, log)
            )
            process.start()
            process.join()
        print(f"{name}: {log_path.read_text(errors='replace').splitlines()[-1]}", flush=True)
        if process.exitcode:
            log_path.replace(FOUND / f"{name}.crashed.log")
    found = sorted(FOUND.iterdir())
    print(*found or ["nothing found"], sep="\n")
    return bool(found)


sys.exit(main(*sys.argv[1:]))
