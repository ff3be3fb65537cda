"""Builds cnecc._core. Where that fails the install goes on, and cnecc runs in plain Python."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

CORE = Path("cnecc/_core")
VECTOR = CORE / "vector"
SANITIZE = os.environ.get("CNECC_SANITIZE") == "1"
SHARED_RUNTIME = "cnecc._core._runtime"  # one copy of Cython's memoryview code for all kernels


class OptionalBuild(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            print(f"warning: cnecc will use plain Python; its core did not build: {error}",
                  file=sys.stderr)  # fmt: skip

    def build_extension(self, ext: Extension) -> None:
        if self.compiler.compiler_type != "msvc":
            level = "-O3" if ext.name.endswith(".simd") else "-O2"
            ext.extra_compile_args = [level, "-g0", "-Wno-sign-compare"]
            if SANITIZE:
                ext.extra_link_args = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
                ext.extra_compile_args += ["-O1", "-g1", "-fno-wrapv", *ext.extra_link_args]
        super().build_extension(ext)


def kernel(source: Path) -> Extension:
    vector_code = sorted(VECTOR.glob("*.c")) if source.stem == "simd" else []
    return Extension(
        f"cnecc._core.{source.stem}",
        [path.as_posix() for path in (source, *vector_code)],
        include_dirs=[CORE.as_posix()],
        depends=[path.as_posix() for path in sorted(VECTOR.glob("*.h"))],
    )


setup(
    cmdclass={"build_ext": OptionalBuild},
    ext_modules=cythonize(
        [
            *map(kernel, sorted(CORE.glob("*.pyx"))),
            Extension(SHARED_RUNTIME, [(CORE / "_runtime.c").as_posix()]),
        ],
        build_dir="build/sanitized" if SANITIZE else "build/cython",
        shared_utility_qualified_name=SHARED_RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
)
