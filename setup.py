"""Builds the Cython kernel. ACREFOOT_CHECKED=1 builds it with bounds checks."""

import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SHARED = "acrefoot._cython"  # one copy of Cython's support code, in place of one in each module
KERNEL = "acrefoot.engine.kernel"
CHECKED = os.environ.get("ACREFOOT_CHECKED") == "1"
# These commands compile nothing, so they need not wait for Cython.
IS_DESCRIBING = bool({"sdist", "egg_info", "dist_info"} & set(sys.argv))

# No fast-math and no fused multiply-add, so that results do not depend on the processor.
flags = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
if CHECKED and flags:
    # Cython checks the tables; this checks the fixed arrays inside their rows.
    flags += ["-O1", "-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]

build = "build/checked" if CHECKED else "build/fast"
joined = Path(build, "joined", "kernel.pyx")
if not IS_DESCRIBING:
    runpy.run_path("join_kernel.py")["write_joined"](KERNEL, joined)
setup(
    options={"build": {"build_base": build}, "build_ext": {"parallel": os.cpu_count()}},
    ext_modules=[]
    if IS_DESCRIBING
    else cythonize(
        [
            Extension(KERNEL, [joined.as_posix()], extra_compile_args=flags),
            Extension("*", ["src/acrefoot/**/*.pyx"], extra_compile_args=flags),
            Extension(SHARED, ["src/acrefoot/_cython.c"], extra_compile_args=flags[:2]),
        ],
        exclude=["src/acrefoot/engine/kernel.pyx"],
        shared_utility_qualified_name=SHARED,
        build_dir=build,
        quiet=True,
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "infer_types": True,
            "auto_pickle": False,
            "show_performance_hints": False,
        },
    ),
)
