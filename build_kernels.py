"""Compile the kernels: the modules of the package that have a `.pxd` file beside them.

Each binary is cached under a digest of all that it is made from, so only what has changed is compiled. The
cache is `build/kernels`, or the folder that HYTRAN_BUILD_CACHE names. HYTRAN_BOUNDS_CHECKS=1 builds kernels
that check every index. Either all the kernels are put in place, or none is.
"""

import argparse
import hashlib
import os
import re
import shutil
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("HYTRAN_BUILD_CACHE") or ROOT / "build/kernels").resolve()
SUFFIX = EXTENSION_SUFFIXES[0]

# Cython's support code is compiled once, into this module, which makes the build several times quicker.
RUNTIME = "hytran._cython_runtime"
# These declare C functions that stand in for their Python ones.
NEVER_COMPILED = {"hytran.numerics.scalar"}
# The checksums of the sources, by which hytran.support.kernels notices a binary that is out of date.
RECORD = f"hytran/_cython_runtime{SUFFIX}.sources"

_CHECKED = os.environ.get("HYTRAN_BOUNDS_CHECKS") == "1"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "cpow": True,
    "wraparound": False,
    "boundscheck": _CHECKED,
    "initializedcheck": _CHECKED,
    "nonecheck": _CHECKED,
    "emit_code_comments": False,
    "auto_pickle": False,  # its code would be a third of all that is compiled
}
# Fused multiply-adds would make the last digits depend on the processor.
if sys.platform == "win32":
    FLAGS = ["/O2", "/fp:precise"]
else:
    # A checked build is for finding faults, and is made several times sooner without optimising.
    FLAGS = ["-O0" if _CHECKED else "-O2", "-g0", "-w", "-ffp-contract=off", "-fno-math-errno"]
    FLAGS += ["-ftree-vectorize"]  # by itself, GCC's -O2 vectorises few loops
    # A module's top level runs once, so optimising it would only lengthen the build.
    FLAGS += ['-DCYTHON_SMALL_CODE=__attribute__((cold, optimize("O0")))']
# These shortcuts for calls into Python lengthen the build by a sixth, and hot loops make no such calls.
FLAGS += ["-DCYTHON_FAST_THREAD_STATE=0", "-DCYTHON_UNPACK_METHODS=0"]
_COMPILER_VARIABLES = ("CC", "CFLAGS", "LDFLAGS", "ARCHFLAGS", "MACOSX_DEPLOYMENT_TARGET")
SETTINGS = repr((SUFFIX, DIRECTIVES, FLAGS, [os.environ.get(name) for name in _COMPILER_VARIABLES]))

_CIMPORT = re.compile(r"^(?:from\s+(\S+)\s+)?cimport\s+(\([^)]*\)|.*)", re.MULTILINE)


class MissingToolError(Exception):
    """This machine lacks something that compiling needs."""


def kernel_names() -> list[str]:
    """Return the dotted names of the modules that are compiled."""
    declarations = (path.relative_to(ROOT) for path in (ROOT / "hytran").rglob("*.pxd"))
    return sorted({".".join(path.with_suffix("").parts) for path in declarations} - NEVER_COMPILED)


def sources_of(name: str) -> list[str]:
    """Return the files that a module is compiled from: its own two, and every `.pxd` that they reach."""
    if name == RUNTIME:
        return []
    found, pending = {_path(name, ".py")}, [name]
    while pending:
        path = _path(pending.pop(), ".pxd")
        if path in found or not (ROOT / path).is_file():
            continue
        found.add(path)
        for package, listed in _CIMPORT.findall((ROOT / path).read_text(encoding="utf-8")):
            names = re.findall(r"[\w.]+", listed)
            pending += [package, *(f"{package}.{item}" for item in names)] if package else names
    return sorted(found)


def build_in_place() -> None:
    """Bring the binaries beside the sources up to date. If that fails, remove them all."""
    try:
        names = [RUNTIME, *kernel_names()]
        record = _record(names)
        binaries = {ROOT / _path(name, SUFFIX) for name in names}
        recorded = (ROOT / RECORD).read_text(encoding="utf-8") if (ROOT / RECORD).exists() else None
        if recorded == record and binaries == set(_binaries_in_place()):
            return
        build_into(ROOT)
        for path in set(_binaries_in_place()) - binaries:
            path.unlink()
        (ROOT / RECORD).write_text(record, encoding="utf-8")
    except BaseException:
        remove_binaries()
        raise


def build_into(folder: Path) -> None:
    """Compile what the cache lacks, and copy every binary to its place in the package under `folder`."""
    if not (find_spec("Cython") and find_spec("setuptools")):
        raise MissingToolError("Cython and setuptools are needed: pip install -e '.[build]'")
    cached = {name: _cache_entry(name) for name in [RUNTIME, *kernel_names()]}
    if missing := [name for name, entry in cached.items() if not entry.exists()]:
        CACHE.mkdir(parents=True, exist_ok=True)
        _require_compiler()
        missing.sort(key=_source_bytes, reverse=True)  # so that the workers finish together
        with ProcessPoolExecutor(min(len(missing), os.cpu_count() or 1)) as pool:
            list(pool.map(_compile, missing, [cached[name] for name in missing]))
    for name, entry in cached.items():
        target = folder / _path(name, SUFFIX)
        if not target.exists() or target.read_bytes() != entry.read_bytes():
            target.parent.mkdir(parents=True, exist_ok=True)
            # Writing over a library that a running process has loaded would crash that process.
            target.unlink(missing_ok=True)
            shutil.copy(entry, target)


def remove_binaries() -> None:
    """Remove the binaries from the package, so that the Python sources run."""
    for path in _binaries_in_place():
        path.unlink()
    (ROOT / RECORD).unlink(missing_ok=True)


def _path(name: str, suffix: str) -> str:
    return name.replace(".", "/") + suffix


def _source_bytes(name: str) -> int:
    return sys.maxsize if name == RUNTIME else (ROOT / _path(name, ".py")).stat().st_size


def _binaries_in_place() -> list[Path]:
    return list((ROOT / "hytran").rglob(f"*{SUFFIX}"))


def _record(names: list[str]) -> str:
    paths = sorted({path for name in names for path in sources_of(name)})
    return "\n".join([SETTINGS, *(f"{zlib.crc32((ROOT / path).read_bytes())} {path}" for path in paths)])


def _cache_entry(name: str) -> Path:
    from Cython import __version__ as cython_version

    sources = [(path, (ROOT / path).read_bytes()) for path in sources_of(name)]
    digest = hashlib.sha256(repr((SETTINGS, cython_version, sources)).encode()).hexdigest()
    return CACHE / f"{name}-{digest[:20]}"


def _require_compiler() -> None:
    from setuptools import Extension
    from setuptools.errors import BaseError, CCompilerError

    with TemporaryDirectory() as folder, chdir(folder):
        Path("probe.c").write_text(
            "#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n"
        )
        try:
            _run_compiler(Extension("probe", ["probe.c"]))
        except (BaseError, CCompilerError) as error:
            raise MissingToolError(f"a C compiler and Python's headers are needed ({error})") from None


def _compile(name: str, cache_entry: Path) -> None:
    from Cython.Build import cythonize
    from setuptools import Extension

    print(f"compiling {name}", file=sys.stderr, flush=True)
    with TemporaryDirectory(dir=CACHE) as folder:
        source = Path(folder, "_cython_runtime.c") if name == RUNTIME else _path(name, ".py")
        with chdir(ROOT):
            (extension,) = cythonize(
                [Extension(name, [str(source)], extra_compile_args=FLAGS)],
                build_dir=folder,
                quiet=True,
                shared_utility_qualified_name=RUNTIME,
                compiler_directives=DIRECTIVES,
            )
        if _cache_entry(name) != cache_entry:
            raise RuntimeError(f"{name} was edited during the build")
        with chdir(folder):
            # Short paths keep the object files within Windows' limit.
            extension.sources = [os.path.relpath(path) for path in extension.sources]
            extension.depends = []
            _run_compiler(extension).replace(cache_entry)


def _run_compiler(extension) -> Path:
    from setuptools import Distribution

    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = "."
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath(extension.name))


def main() -> None:
    """Run the command. A missing tool is no failure, since the kernels also run uncompiled."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clean", action="store_true", help="remove the binaries from the package")
    parser.add_argument("--into", type=Path, metavar="FOLDER", help="put the binaries under FOLDER instead")
    options = parser.parse_args()
    try:
        if options.clean:
            remove_binaries()
        elif options.into:
            build_into(options.into)
        else:
            build_in_place()
    except MissingToolError as error:
        print(f"The kernels are left uncompiled: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
