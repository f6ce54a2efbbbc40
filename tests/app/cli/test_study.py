import json
import shutil

import pytest

from atriascope_app.cli.main import main
from cohort import make_study, read


@pytest.fixture
def study(tmp_path_factory, tmp_path, monkeypatch):
    made = make_study(tmp_path_factory, tmp_path, monkeypatch)
    monkeypatch.chdir(made.path.parent)
    return made


@pytest.fixture
def run(capsys):
    def run(command, code=0):
        assert main([*command.split(), "--json"]) == code
        (line,) = capsys.readouterr().out.splitlines()
        return json.loads(line)

    return run


def test_from_sessions_to_a_verdict(study, run):
    assert "No row" in run("study new mine.study sessions --labels cohort.study", 1)["error"]
    assert len(run("study new mine.study sessions --labels labels.csv --seed 3")["sessions"]) == 12
    table = run("study table mine.study --out table.csv")
    assert "no reader has confirmed" in table["warnings"][0]
    assert len(study.path.with_name("table.csv").read_text("utf-8-sig").splitlines()) == 13
    duration = run("study compare mine.study --groups control af")["comparisons"][0]
    assert duration["median_b"] - duration["median_a"] == pytest.approx(122 - 108, abs=7)
    trained = run("study train mine.study --features samples --band 0.1,0.2 --shuffles 5 --save af.classifier")
    assert trained["cross_validated"]["balanced_accuracy"] == 1
    assert run("study apply af.classifier sessions/patient1.h5")["group"] == "AF"


def test_reading_merging_and_agreeing(study, run):
    run("study repeats cohort.study 25")
    shutil.copy("cohort.study", "copy.study")
    first = run("study read copy.study --reader B")
    assert (first["done"], first["total"], first["warnings"]) == (0, 15, [])
    assert not any(word in json.dumps(first) for word in ("patient", "control", "AF", "onset"))
    for marks in ("--marks 400 520", "--marks 410 510", "--no-p-wave"):
        run(f"study read copy.study --reader B {marks}")
    study.reload()
    read(study, "A")
    assert run("study merge cohort.study copy.study")["added"] == 3
    assert [reader["done"] for reader in run("study readings cohort.study")["readers"]] == [15, 3]
    assert run("study agreement cohort.study --readers A B")["agreements"][2]["bias_ms"] == 10
    assert run("study consensus cohort.study patient0 --marks -180 -45")["duration_ms"] == 135


def test_people_get_tables_and_plain_errors(study, capsys):
    read(study, "A")
    for step, words in {
        "table": "patient5",
        "compare": "Mann-Whitney",
        "train": "Cross-validated",
        "agreement": "icc",
    }.items():
        assert main(["study", step, "cohort.study"]) == 0
        assert words in capsys.readouterr().out
    for arguments, words in (
        (["variance", "cohort.study"], "Too few subjects"),
        (["table", "no.study"], "Cannot read"),
    ):
        assert main(["study", *arguments]) == 1
        assert words in capsys.readouterr().err
    for arguments in ("", "consensus cohort.study patient0", "table cohort.study --out t.pdf"):
        with pytest.raises(SystemExit, match="2"):
            main(["study", *arguments.split()])


def test_model(study, run, capsys):
    report = run("model sessions/patient0.h5 --order 5")
    assert (report["record"], report["order"], list(map(len, report["poles"]))) == ("patient0", 5, [2] * 5)
    assert 0 < run("model sessions/patient0.h5")["residual"] < report["residual"] < 0.341
    assert run("model sessions/patient0.h5 --published")["published"]
    assert "at most" in run("model sessions/patient0.h5 --order 500", 1)["error"]
    assert main(["model", "sessions/patient0.h5"]) == 0
    assert "order 9 over X, Y, Z" in capsys.readouterr().out
