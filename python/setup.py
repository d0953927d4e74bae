"""Builds the Go runtime and the parapet command into the wheel.

It needs the whole repository, Go and a C compiler. PARAPET_VERSION gives the version, as `git describe` does.
"""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent
VERSION = os.environ.get("PARAPET_VERSION", "devel")


def python_version(described: str) -> str:
    """Makes v1.2.0 into 1.2.0, v1.2.0-3-gabc into 1.2.0+3.gabc, and an untagged abc into 0+abc."""
    tag = re.match(r"v?(\d+(?:\.\d+)+)", described)
    release, rest = (tag[1], described[tag.end():]) if tag else ("0", described)
    local = ".".join(re.findall(r"[A-Za-z0-9]+", rest))
    return f"{release}+{local}" if local else release


def go_build(package: str, output: Path, *, library: bool) -> None:
    mode = "c-shared" if library else "default"
    command = [
        os.environ.get("GO", "go"), "build", "-trimpath", f"-buildmode={mode}",
        f"-ldflags=-s -w -X main.version={VERSION}", "-o", str(output), package,
    ]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "1"} if library else None, check=True)


class BuildWithGo(build_py):
    def run(self) -> None:
        package = Path(self.build_lib, "parapet").resolve()
        shutil.rmtree(package, ignore_errors=True)  # or the wheel would keep modules that are gone
        super().run()
        go_build("./cmd/parapet", package / "bin" / ("parapet.exe" if os.name == "nt" else "parapet"), library=False)
        go_build("./python/native", package / "bin" / "runtime.so", library=True)
        (package / "bin" / "runtime.h").unlink()
        shutil.copy(ROOT / "LICENSE", package)


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The library is loaded through ctypes, so only the platform matters."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", re.sub(r"[-.]", "_", sysconfig.get_platform())


setup(
    version=python_version(VERSION),
    distclass=NativeDistribution,
    cmdclass={"build_py": BuildWithGo, "bdist_wheel": WheelForAnyPython},
)
