#!/usr/bin/env bash
# From an empty folder, with real conda and real Ecole from conda-forge: the smoke preset under --sdm conda,
# `generator: ecole` without it, and the built-in generators against that Ecole. It needs conda or micromamba.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
bin=$root/.venv/bin
state=$(mktemp -d)
fail() {
    echo "failed: $1. The files are in $state"
    exit 1
}

echo "== generator: ecole, by one command"
plain="$state/one command"
"$bin/localbranch" reproduce instances --preset smoke --directory "$plain" --config generator=ecole 2>&1 |
    tee "$state/shown.txt" || fail "Ecole made no instances"
logs=("$plain"/results/smoke/logs/generate_with_ecole/*/*.log)
[[ -s ${logs[0]} ]] || fail "Ecole's jobs have no log"
! cat "${logs[@]}" | grep . | grep --quiet --fixed-strings --file - "$state/shown.txt" || fail "Ecole's log was shown"

echo "== the built-in generators against that Ecole"
ECOLE_PYTHON=$(echo "$plain"/.snakemake/localbranch/ecole-*/bin/python) \
    "$bin/python" -m pytest --quiet "$root/tests/conda/against_ecole.py" || fail "the generators differ"

echo "== the smoke preset under --sdm conda"
if ! command -v conda >/dev/null; then
    micromamba create --yes --quiet --prefix "$state/conda" --override-channels --channel conda-forge conda
    PATH=$state/conda/condabin:$PATH
fi
work=$state/deployed
"$bin/localbranch" reproduce --preset smoke --directory "$work" --config generator=ecole --sdm conda ||
    fail "the workflow stopped"
[[ -s $work/results/smoke/report.html ]] || fail "there is no report"
jobs=$(find "$work/results/smoke/logs" -name '*.log' | wc --lines)
activated=$(cat "$work"/.snakemake/log/*.log | grep --count "Activating conda environment")
[[ $activated == "$jobs" ]] || fail "$jobs jobs ran, but $activated in a conda environment"
for family in sc mis ca; do
    diff --recursive {"$plain","$work"}/results/smoke/instances/$family || fail "the same seed gave another instance"
done
echo "passed: all $jobs jobs ran in conda's environments"
rm -rf "$state"
