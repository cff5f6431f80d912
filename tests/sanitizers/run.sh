#!/usr/bin/env bash
# The kernel's tests, on a copy that is compiled with the address and undefined-behaviour sanitizers. Needs GCC.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -R src/localbranch "$work"
flags="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-wrapv -g"
CC=gcc CFLAGS=$flags LDFLAGS=$flags .venv/bin/python "$work/localbranch/auto/heuristics/kernel/build.py"

# Python itself is not instrumented, so the runtime must come first. It never frees all that it holds.
runtime="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
sanitized() { LD_PRELOAD=$runtime ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=$work .venv/bin/python "$@"; }
sanitized -c 'from localbranch.auto.heuristics.kernel.library import library; library().__ubsan_handle_add_overflow_abort'
sanitized -m pytest --quiet --capture=sys tests/auto/heuristics -k "not tied_to_its_sources"
