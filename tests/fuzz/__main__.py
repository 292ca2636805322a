"""`python -m tests.fuzz SECONDS [TARGET...]` fuzzes each target in a process of its own.

Kernels are compiled, so the fuzzer sees no coverage inside them, but `make fuzz` has them check every index.

One input for each distinct failure goes to .fuzz/found, with its traceback. Once it is fixed, move it
to tests/data/fuzz.
"""

import random
import signal
import subprocess
import sys
import traceback
from pathlib import Path

WORK = Path(".fuzz")
PATIENCE_S = 30


class HangError(BaseException):
    pass


def give_up(*_):
    raise HangError


def fuzz(name, seconds):
    import pkgutil

    import atheris

    with atheris.instrument_imports(include=["hytran"]):
        import hytran

        for module in pkgutil.walk_packages(hytran.__path__, "hytran."):
            if not module.name.startswith(("hytran.reports.plots.", "hytran.__main__")):
                __import__(module.name)
    from tests.fuzz.mutations import MUTATIONS
    from tests.fuzz.targets import TARGETS

    (corpus := WORK / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(TARGETS[name].seeds):
        (corpus / f"seed-{number}").write_bytes(seed)

    # A `noexcept` kernel cannot raise, so a failed bounds check in one comes this way.
    swallowed = []
    sys.unraisablehook = lambda report: swallowed.append(report.exc_value)

    def attempt(data):
        swallowed.clear()
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE_S)
        try:
            TARGETS[name].check(data)
            if swallowed:
                raise swallowed[0]
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in a library written in Rust is no Exception
            frames = [
                frame
                for frame in traceback.extract_tb(error.__traceback__)
                if "site-packages" not in frame.filename
            ]
            where = (
                "hang"
                if isinstance(error, HangError)
                else f"{Path(frames[-1].filename).stem}-{frames[-1].lineno}"
            )
            found = WORK / "found" / f"{name}.{type(error).__name__}-{where}"
            if not found.exists() or len(data) < found.stat().st_size:
                found.write_bytes(data)
                Path(f"{found}.log").write_text(
                    "".join(traceback.format_exception(error)), "utf-8", "replace"
                )

    def mutated(data, most, seed):
        rng = random.Random(seed)
        return rng.choice(MUTATIONS)(data, rng)[:most] if rng.random() < 0.7 else atheris.Mutate(data, most)

    signal.signal(signal.SIGVTALRM, give_up)
    options = [f"-max_total_time={seconds}", "-max_len=12000", f"-artifact_prefix={WORK}/found/{name}."]
    atheris.Setup([sys.argv[0], str(corpus), *options], attempt, custom_mutator=mutated)
    atheris.Fuzz()


def main(seconds, *names):
    from tests.fuzz.targets import TARGETS

    (WORK / "found").mkdir(parents=True, exist_ok=True)
    for name in names or TARGETS:
        command = [sys.executable, "-m", "tests.fuzz", "one", name, seconds]
        log = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        print(f"{name}: {log.stderr.splitlines()[-1]}", flush=True)
        if log.returncode:
            (WORK / "found" / f"{name}.log").write_text(log.stderr)
    found = sorted(
        path for path in (WORK / "found").iterdir() if path.suffix != ".log" or path.stem in TARGETS
    )
    print(*found or ["nothing found"], sep="\n")
    return bool(found)


sys.exit(fuzz(*sys.argv[2:]) if sys.argv[1] == "one" else main(*sys.argv[1:]))
