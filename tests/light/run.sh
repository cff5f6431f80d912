#!/usr/bin/env bash
# The package without extras, in a new environment, used as the README says. Usage: run.sh [PYTHON]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${1:-python3}" -m venv "$work/env"
export PATH="$work/env/bin:$PATH"
pip install --quiet "$root"
echo "the install takes $(du -sm "$work/env" | cut -f1) MB"

cd "$work"
for command in "" solve check generate train reproduce; do localbranch $command --help > /dev/null; done
localbranch generate mis --output model.lp n_nodes=60
for method in auto lb-srmrl; do
    localbranch solve model.lp --method $method --output best.sol
    localbranch check model.lp best.sol
done

localbranch solve model.lp --verbose | grep "^walk " # so the install compiled it

localbranch solve model.lp --remember plans
localbranch solve model.lp --remember plans --verbose | grep "^recall "

refused() {
    local message=$1 code=0
    shift
    localbranch "$@" 2> error.txt || code=$?
    test $code = 2
    grep "$message" error.txt
}
refused 'reproduce needs snakemake.*pip install "\.\[workflow\]"' reproduce
refused 'train needs snakemake.*pip install "\.\[workflow\]"' train . --output plans
refused "needs matplotlib" solve model.lp --plot run.png

pip install --quiet pulp pytest
pytest --quiet --noconftest -p no:cacheprovider "$root"/tests/interfaces/test_{pulp,scipy}.py \
    "$root"/tests/tools/suite_pulp.py
