"""Shared libraries from C source, kept in a cache for each user."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import platform
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.host import cache_folder, find_program, split_command

COMPILER_TIMEOUT = 120
MOST_CACHED = 500

# Contraction is off so that a point has the same value alone as in an array, and on every processor.
# Fast mathematics, which CC may ask for, would remove the tests that keep results accurate.
# With AVX-512, GCC 12 has vectorised straight-line code in a kernel, and then dropped a store that it read.
# Either of the last two options stops that, and neither costs time: the loops are still vectorised.
_COMMON = (
    *("-std=gnu99", "-shared", "-fPIC", "-fno-fast-math", "-fno-unsafe-math-optimizations"),
    *("-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"),
    *("-fno-strict-aliasing", "-fno-tree-slp-vectorize"),
)
_X86 = ("-march=native", "-mprefer-vector-width=512")
_LIBMVEC = ("-DSJ_LIBMVEC", "-fno-builtin-sin", "-fno-builtin-cos", "-lmvec")
# On Windows a library cannot count on finding GCC's own, and GCC does not align the stack for wide vectors.
_WINDOWS, _UNALIGNED = "-static", "-Wa,-muse-unaligned-vector-move"


class Unavailable(CodegenError):
    """C cannot be compiled or loaded here."""


def load(source: str, level: int) -> ctypes.CDLL:
    """Return the library for a source file, compiled at this level of optimisation unless cached."""
    key = "\n".join([_processor(), *_COMMON, str(level), source])
    try:
        folder = cache_folder()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.so"
        if not _is_sound(path):
            _build(source, level, path)
        return ctypes.CDLL(str(path.resolve()))
    except (OSError, RuntimeError, ValueError, subprocess.SubprocessError) as error:
        raise Unavailable(
            f"C code cannot be built here: {error}. Set SOJOURN_CACHE_DIR, or use NumPy."
        ) from None


def _is_sound(path: Path) -> bool:
    """Return whether a file is ours and whole. Loading a library that is cut short would crash."""
    try:
        content, owner = path.read_bytes(), path.stat().st_uid
    except OSError:
        return False
    ours = not hasattr(os, "getuid") or owner == os.getuid()
    return ours and hashlib.sha256(content[:-32]).digest() == content[-32:]


def _build(source: str, level: int, path: Path) -> None:
    """Compile in a private folder and then rename, so that other processes see the whole file or none."""
    compiler = _compiler()
    with tempfile.TemporaryDirectory(prefix="build-", dir=path.parent, ignore_cleanup_errors=True) as folder:
        Path(folder, "f.c").write_text(source, encoding="utf-8")
        for options in _attempts():
            command = [*compiler, f"-O{level}", *_COMMON, "-o", "f.so", "f.c", *options, "-lm"]
            done = _run(command, folder)
            if done.returncode == 0:
                built = Path(folder, "f.so")
                content = built.read_bytes()
                built.write_bytes(content + hashlib.sha256(content).digest())
                try:
                    os.replace(built, path)
                except PermissionError:  # On Windows, another process has built and loaded it meanwhile.
                    if not _is_sound(path):
                        raise
                _trim(path.parent)
                return
    said = done.stderr.decode(errors="replace")[:2000].strip() or f"exit status {done.returncode}"
    raise Unavailable(f"The C compiler {compiler[0]} failed: {said}")


def _trim(folder: Path) -> None:
    with contextlib.suppress(OSError):
        files = sorted(folder.glob("[0-9a-f]" * 32 + ".so"), key=lambda file: file.stat().st_mtime)
        for file in files[:-MOST_CACHED]:
            with contextlib.suppress(PermissionError):  # Windows keeps a library that is loaded.
                file.unlink()


def _run(command: list[str], folder: str | None = None) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=COMPILER_TIMEOUT
    )


def _compiler() -> list[str]:
    chosen = split_command(os.environ.get("CC", ""))
    for name, *options in [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]:
        found = find_program(name)
        if found and not _is_stub(found) and _answers(found, *options):
            return [found, *options]
    if chosen:
        raise Unavailable(f"The C compiler {chosen[0]}, which CC names, is missing or fails on --version.")
    how = "Run `xcode-select --install`" if sys.platform == "darwin" else "Install GCC or Clang"
    raise Unavailable(f"No C compiler was found. {how}, or name one in the variable CC.")


def _is_stub(program: str) -> bool:
    """Return whether this is what a Mac has in place of a compiler: it opens a dialog to install one."""
    select = find_program(os.path.join(os.path.dirname(program), "xcode-select"))
    if sys.platform != "darwin" or select is None:
        return False
    tools = _run([select, "-p"])
    return tools.returncode != 0 or not os.path.isdir(tools.stdout.strip())


@cache
def _answers(*compiler: str) -> bool:
    """Return whether a compiler runs at all. One that does not is not asked again."""
    try:
        return _run([*compiler, "--version"]).returncode == 0
    except (OSError, subprocess.SubprocessError):
        return False


def _attempts() -> list[tuple[str, ...]]:
    """Return sets of options, the fastest first."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return [("-mcpu=native",), ()]
    if sys.platform == "win32":
        return [(*_X86, _UNALIGNED, _WINDOWS), (_WINDOWS,)]
    return [*[(*_X86, *_LIBMVEC)] * (sys.platform == "linux"), _X86, ()]


@cache
def _processor() -> str:
    """Return what tells apart machines that share a home folder, since the code is tuned to one."""
    try:
        with open("/proc/cpuinfo", encoding="utf-8") as file:
            features = next(line for line in file if line.startswith(("flags", "Features")))
    except (OSError, StopIteration):
        features = platform.node()
    return f"{sys.platform} {platform.machine()} {features}"
