"""Builds cnecc._core. Where that fails the install goes on, and cnecc runs in plain Python."""

import hashlib
import os
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

CORE = Path("cnecc/_core")
VECTOR = [CORE / "vector/portable.c", CORE / "vector/avx2.c"]
SUBJECTS = ["decoding", "distances", "networks", "algebra", "common"]  # the slowest to build first
RUNTIME = CORE / "_runtime.c"  # Cython writes it: one copy of its support code for all subjects
SOURCES = [*(CORE / subject / "compiled.pyx" for subject in SUBJECTS), RUNTIME]  # one a module
SANITIZE = os.environ.get("CNECC_SANITIZE") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
BUILD = Path("build/core")
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
CYTHON_LOCK = threading.Lock()  # Cython's compiler has global state


def module_name(source: Path) -> str:
    return ".".join(source.with_suffix("").parts)


def c_file(source: Path) -> str:
    if source in VECTOR:
        return str(source)
    with CYTHON_LOCK:
        (extension,) = cythonize(
            Extension(module_name(source), [source.as_posix()]),
            build_dir=str(BUILD),
            force=True,
            shared_utility_qualified_name=module_name(RUNTIME),
            compiler_directives=DIRECTIVES,
        )
    return extension.sources[0]


def ingredients(source: Path) -> list[Path]:
    """Every file on which the source's object file can depend."""
    if source in VECTOR:
        return [source, *CORE.glob("vector/*.h")]
    headers = CORE / "vector/simd.h", CORE / "vector/packed.h"
    return [*source.parent.glob("*.pyx"), *CORE.glob("*/*.pxd"), *headers]


class BuildCore(build_ext):
    """Compiles the sources side by side, even those of one module.

    pip builds in a new folder each time. So object files are kept in BUILD, named by a digest of
    all that they were made from, and only what has changed is compiled again.
    """

    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            warning = f"warning: cnecc will use plain Python; its core did not build: {error}"
            print(warning, file=sys.stderr)

    def build_extensions(self) -> None:
        if not getattr(self.compiler, "initialized", True):
            self.compiler.initialize()  # or MSVC would do so in every thread at once
        self.compiler.force = True  # a kept object file may be older than the module it replaces
        sources = [*VECTOR, *SOURCES]
        with ThreadPoolExecutor(self.parallel or os.cpu_count()) as pool:
            objects = dict(zip(sources, pool.map(self.object_file, sources), strict=True))
        for extension, source in zip(self.extensions, SOURCES, strict=True):
            parts = [source, *VECTOR] if source.parent.name == "common" else [source]
            self.compiler.link_shared_object(
                [objects[part] for part in parts],
                self.get_ext_fullpath(extension.name),
                libraries=self.get_libraries(extension),
                export_symbols=self.get_export_symbols(extension),
                extra_postargs=SANITIZERS,
                build_temp=self.build_temp,
            )

    def flags(self, source: Path) -> list[str]:
        if self.compiler.compiler_type == "msvc":
            return []
        if SANITIZE:
            return [
                "-O1",
                "-ftree-vectorize",
                "-g1",
                "-fno-wrapv",
                "-Wno-sign-compare",
                *SANITIZERS,
            ]
        return ["-O3" if source in VECTOR else "-O2", "-g0", "-Wno-sign-compare"]

    def object_file(self, source: Path) -> str:
        python = sys.version, sysconfig.get_config_var("EXT_SUFFIX"), self.plat_name
        command = getattr(self.compiler, "compiler_so", None), self.flags(source)
        recipe = source, python, command, Cython.__version__, DIRECTIVES
        digest = hashlib.sha256(repr(recipe).encode())
        for path in sorted(ingredients(source)):
            digest.update(path.read_bytes())
        kept = BUILD / (digest.hexdigest()[:20] + self.compiler.obj_extension)
        if self.force or not kept.exists():
            (made,) = self.compiler.compile(
                [c_file(source)],
                output_dir=str(BUILD / "objects"),
                include_dirs=[str(CORE)],
                extra_postargs=self.flags(source),
            )
            os.replace(made, kept)
        return str(kept)


setup(
    cmdclass={"build_ext": BuildCore},
    ext_modules=[Extension(module_name(source), []) for source in SOURCES],
)
