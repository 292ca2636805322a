"""Hatch's hook for wheels. It adds all the compiled kernels, or leaves the wheel pure Python."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelsHook(BuildHookInterface):
    """Runs `build_kernels.py`. An install never fails for want of a compiler."""

    def initialize(self, version: str, build_data: dict) -> None:
        """Compile beside the sources for an editable install, and into the wheel for any other."""
        self._folder = TemporaryDirectory()
        folder = Path(self._folder.name)
        options = [] if version == "editable" else ["--into", folder]
        if subprocess.run([sys.executable, Path(self.root, "build_kernels.py"), *options]).returncode:
            self.app.display_warning("The kernels did not compile, so hytran will run them as plain Python.")
        elif binaries := [path for path in folder.rglob("*") if path.is_file()]:
            build_data["force_include"] |= {
                str(path): path.relative_to(folder).as_posix() for path in binaries
            }
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict, artifact_path: str) -> None:
        """Remove the binaries that are now in the wheel."""
        self._folder.cleanup()
