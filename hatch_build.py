"""Compiles the kernel during the install. Without a compiler that goes on, and `solve` gives a note."""

import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        kernel = runpy.run_path(
            str(Path(__file__).parent / "src/localbranch/auto/heuristics/kernel/build.py")
        )
        if failure := kernel["build"]():
            self.app.display_warning(f"the local search is not compiled: {failure}")
        elif version != "editable":
            build_data["artifacts"].append("kernel-*.so")
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
