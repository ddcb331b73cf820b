"""The build backend of the Python package: maturin's, with OpenCASCADE put into the wheel.

Where the system has OpenCASCADE, the wheel gets a copy of the libraries that the kernel's program loads. maturin's own
repair would miss them, since that program is embedded in the module and the module links to none. Where the system has
none, OpenCASCADE is compiled from source into that program.
"""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

# What every Linux that takes manylinux wheels has.
SYSTEM_LIBRARIES = re.compile(r"lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so")
PRINT_PROGRAM = "import sys, _native; sys.stdout.buffer.write(_native.kernel_program())"

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def has_kernel() -> bool:
    return subprocess.run(["bash", Path(__file__).with_name("install.sh"), "has-kernel"], check=False).returncode == 0


def get_requires_for_build_wheel(config_settings: Mapping[str, Any] | None = None) -> list[str]:
    needs_cmake = not has_kernel() and shutil.which("cmake") is None
    return [*maturin.get_requires_for_build_wheel(config_settings), *(["cmake"] if needs_cmake else [])]


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    arguments = maturin.get_maturin_pep517_args(config_settings)
    if not has_kernel():
        print("OpenCASCADE is not installed, so it is compiled from source. That takes long.", flush=True)
        arguments += ["--features", "bundled"]
    settings = {**(config_settings or {}), "maturin.build-args": arguments}
    if sys.platform != "linux":
        return str(maturin.build_wheel(wheel_directory, settings, metadata_directory))
    with tempfile.TemporaryDirectory() as scratch:
        bare = Path(scratch, maturin.build_wheel(scratch, settings, metadata_directory))
        return repack(bare, Path(wheel_directory)).name


def repack(bare: Path, destination: Path) -> Path:
    """Makes a wheel that carries the kernel's libraries, and says that it needs this system's C library."""

    def wheel(*words: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "wheel", *words], check=True)

    scratch = bare.parent
    wheel("unpack", bare, "--dest", scratch / "open")
    (root,) = (scratch / "open").iterdir()
    carry_libraries(root / "qfiga")
    bare.unlink()
    wheel("pack", root, "--dest-dir", scratch)
    library, version = platform.libc_ver()
    if library == "glibc":
        tag = f"manylinux_{version.replace('.', '_')}_{platform.machine()}"
        wheel("tags", "--remove", "--platform-tag", tag, *scratch.glob("*.whl"))
    (made,) = scratch.glob("*.whl")
    return Path(shutil.move(made, destination / made.name))


def carry_libraries(package: Path) -> None:
    """Copies the libraries that the kernel's program loads into the package's folder `kernel`."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "program")
        program.write_bytes(subprocess.check_output([sys.executable, "-B", "-c", PRINT_PROGRAM], cwd=package))
        program.chmod(0o700)
        listing = subprocess.check_output(["ldd", program], text=True)
    if "not found" in listing:
        raise RuntimeError(f"some of OpenCASCADE's libraries are missing:\n{listing}")
    for name, path in re.findall(r"^\s*(lib\S+) => (.+) \(0x", listing, re.MULTILINE):
        if not SYSTEM_LIBRARIES.match(name):
            (package / "kernel").mkdir(exist_ok=True)
            shutil.copyfile(path, package / "kernel" / name)
            for notice in notices(Path(path)):
                shutil.copyfile(notice, package / "kernel" / f"{notice.parent.name}.{notice.name}")


def notices(library: Path) -> list[Path]:
    """The files with a library's terms, where Debian's packages tell them."""
    if shutil.which("dpkg") is None:
        return []
    owner = subprocess.run(["dpkg", "--search", library.resolve().name], capture_output=True, text=True, check=False)
    notice = Path("/usr/share/doc", owner.stdout.partition(":")[0], "copyright")
    if not notice.is_file():
        return []
    cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text(errors="replace"))
    return [notice, *(path for path in map(Path, cited) if path.is_file())]
