import csv
import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import localbranch
from tests.helpers import COMMAND, HIKE_LP, SHARED, cli, needs_shared, wait_for, write


def test_json_output_trace_and_plot(tmp_path, hike_file):
    files = {"output": tmp_path / "best.sol", "trace": tmp_path / "trace.csv", "plot": tmp_path / "run.png"}
    done = cli(
        "solve",
        hike_file,
        "--json",
        "--method",
        "lb-base",
        *(f"--{key}={path}" for key, path in files.items()),
    )
    expected = {"status": "optimal", "objective": 23.5, "sense": "maximize", "method": "lb-base"}
    assert expected.items() <= json.loads(done.stdout).items()
    assert sorted(files["output"].read_text().splitlines()) == ["=obj= 23.5", "stove 1", "tent 1", "water 3"]
    header, *rows = csv.reader(files["trace"].read_text().splitlines())
    assert (header, rows[-1][1]) == (["seconds", "objective"], "23.5")
    assert files["plot"].read_bytes().startswith(b"\x89PNG")
    checked = cli("check", hike_file, files["output"])
    assert (checked.returncode, checked.stdout) == (0, "feasible\nobjective: 23.5 (maximize)\n")


def test_more_solutions_duals_and_a_log(tmp_path, hike_file):
    files = "--output", tmp_path / "best.sol", "--log-file", tmp_path / "run.log"
    result = json.loads(cli("solve", hike_file, "--solutions", 2, "--duals", "--json", *files).stdout)
    assert [each["objective"] for each in result["solutions"]] == [23.5, 20.5]
    assert (result["ended"], result["slacks"]["bulk"], result["duals"]["bulk"]) == ("optimal", 0.5, 0)
    assert (tmp_path / "best.2.sol").read_text().startswith("=obj= 20.5\n")
    assert "solutions  23.5, 20.5" in (tmp_path / "run.log").read_text()


def test_a_conflict_is_printed(tmp_path):
    (file := tmp_path / "m.lp").write_text(
        "Min\n x\nst\n need: x >= 3\n more: x + y >= 1\nBounds\n x <= 2\nEnd\n"
    )
    done = cli("solve", file, "--explain", "--json")
    bounds = [{"variable": "x", "side": "upper", "value": 2}]
    assert json.loads(done.stdout)["conflict"] == {"rows": ["need"], "bounds": bounds, "irreducible": True}
    assert "conflict   1 row and 1 bound, irreducible\n           need\n           x <= 2\n" in done.stderr


def test_the_gap_ends_the_run_and_each_worker_gets_a_line(hard_file):
    done = cli("solve", hard_file, "--time-limit", 3600, "--gap", 0.6, "--verbose", "--json")
    result = json.loads(done.stdout)
    assert 0.6 >= result["gap"] == pytest.approx(1 - result["bound"] / result["objective"])
    summary, table = done.stderr.split("\nstatus ")[1].split("\n\n")
    assert f"bound      {result['bound']:.12g}\ngap " in summary
    header, *workers = map(str.split, table.splitlines())
    assert header[:3] == ["worker", "seconds", "calls"]
    assert {"highs", "lp"} < {worker[0] for worker in workers}
    assert sum(int(worker[3]) for worker in workers) >= 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve m.lp --timelimit 5", "solve has no option --timelimit; did you mean '--time-limit'?"),
        ("solve m.lp --seed one", "Invalid value for '--seed'"),
        ("solve", "Missing argument 'MODEL'"),
        ("slove m.lp", "'solve'"),
    ],
)
def test_a_usage_error_is_one_line(arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def test_exit_code_1_without_a_solution(tmp_path, hike_file):
    done = cli("solve", write(tmp_path / "none.lp", HIKE_LP.replace("<= 9", ">= 99")), "--json")
    assert (done.returncode, json.loads(done.stdout)["status"], json.loads(done.stdout)["objective"]) == (
        1,
        "infeasible",
        None,
    )
    done = cli("check", hike_file, write(tmp_path / "both.sol", "tent 1\nchair 1\n"))
    assert (done.returncode, done.stdout) == (
        1,
        "infeasible: row 'bulk' is violated by 0.5\nobjective: 20 (maximize)\n",
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.lp"], "missing.lp: No such file"),
        (["."], "Is a directory"),
        (["hike.lp", "--start", "lost.sol"], "lost.sol: No such file"),
        (["hike.lp", "--method", "lb-bse"], "did you mean 'lb-base'"),
        (["hike.lp", "--method", "lb-rl", "--models", "."], "has no policy-k.npz"),
        (["hike.lp", "--time-limit", "nan"], "time limit"),
        (["hike.lp", "--output", "no/such/folder.sol"], "cannot be written"),
        (["hike.lp", "--output", "hike.lp"], "cannot be written"),
        (["hike.lp", "--plot", "run.doc"], "must end in"),
        (["hike.lp", "--max-size", "0.0001"], "--max-size"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(tmp_path, arguments, cause):
    write(tmp_path / "hike.lp", HIKE_LP)
    done = cli("solve", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert (tmp_path / "hike.lp").read_text() == HIKE_LP


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("method", [["--method", "lb-base", "--start", "root"], ["--threads", "2"]])
def test_a_signal_in_the_middle_of_a_solve_loses_nothing(tmp_path, hard_file, number, method):
    output = tmp_path / "best.sol"
    command = [
        *COMMAND,
        "solve",
        hard_file,
        "--time-limit",
        "3600",
        *method,
        "--output",
        output,
        "--json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            wait_for(output.exists)
            os.killpg(process.pid, number)  # as a terminal does
            printed, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert cli("check", hard_file, output).returncode == 0
    if number != signal.SIGKILL:
        result = json.loads(printed)
        assert (process.returncode, result["status"], result["notes"][-1:]) == (
            0,
            "feasible",
            ["stopped by a signal"],
        )
        assert result["objective"] == float(output.read_text().split()[1])


def test_progress_is_live_on_a_terminal_and_plain_elsewhere(hike_file):
    command = [*COMMAND, "solve", hike_file]
    ours, theirs = pty.openpty()
    subprocess.run(
        command, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}, timeout=60
    )
    assert b"\x1b[2K" in os.read(ours, 1 << 16)
    plain = subprocess.run(command, capture_output=True, timeout=60).stderr
    assert plain.startswith(b"model      maximize, 2 rows, 4 columns")
    assert not set(plain) & set(b"\x1b\r")


def test_solve_imports_nothing_heavy(tmp_path, hike_file, models):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "solve", hike_file, "--models", models]
    command += ["--method", "lb-srmrl"]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.split("\n")
    }
    assert "pyscipopt" in imported
    assert not imported & {"torch", "pandas", "snakemake", "matplotlib", "pyarrow"}


def expectations(folder="inputs"):
    table = SHARED / folder / "expected.tsv"
    return list(csv.DictReader(table.read_text().splitlines(), delimiter="\t")) if table.exists() else []


@needs_shared
@pytest.mark.parametrize("row", expectations(), ids=lambda row: f"{row['model']} {row['start']}".strip())
def test_files_as_users_bring_them(row):
    done = cli(
        "solve",
        row["model"],
        "--json",
        *(["--start", row["start"]] if row["start"] else []),
        cwd=SHARED / "inputs",
    )
    assert done.returncode == int(row["exit"])
    if row["exit"] == "2":
        assert done.stderr.count("\n") == 1
        assert (row["start"] or row["model"]) in done.stderr
        assert row["message names"] in done.stderr
    else:
        result = json.loads(done.stdout)
        assert result["status"] == row["status"]
        assert result["objective"] == (
            pytest.approx(float(row["objective"]), abs=1e-6) if row["objective"] else None
        )


@needs_shared
@pytest.mark.parametrize(
    "row", expectations("inputs/dialects"), ids=lambda row: f"{row['command']} {row['model']}"
)
def test_dialects_as_users_bring_them(row, monkeypatch):
    monkeypatch.chdir(SHARED / "inputs/dialects")
    objective = pytest.approx(float(row["objective"]), abs=1e-5) if row["objective"] else None
    if row["command"] == "check":
        done = cli("check", row["model"], row["solution"])
        assert done.returncode == int(row["exit"])
        assert done.returncode or float(done.stdout.split()[2]) == objective
        return
    for method in ("auto", "lb-base"):
        result = localbranch.solve(row["model"], method=method, start=row["solution"] or None)
        assert (result.status, result.objective) == (
            "infeasible" if int(row["exit"]) else "optimal",
            objective,
        )
