import csv
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import atriascope
from atriascope import AtriascopeError, Settings
from atriascope.api.batch import batch
from atriascope.simulate.sinus import sinus
from atriascope.study.workers import on_cores
from atriascope.study.worklist import worklist
from atriascope_app.cli.main import main
from simulated import write_wfdb


@pytest.fixture
def cohort(tmp_path):
    folder = tmp_path / "cohort ü"
    write_wfdb(sinus(20, fs=250).recording, folder / "a", "same")
    write_wfdb(sinus(30, fs=250, shapes=["type2", "type2", "ectopic"]).recording, folder / "b", "same")
    write_wfdb(sinus(20, fs=250).recording, folder, "broken").with_suffix(".dat").unlink()
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def statuses(outcomes):
    return [outcome.status for outcome in outcomes]


def test_a_tree_gives_sessions_one_table_and_a_list_of_failures(cohort, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["batch", str(cohort), "--out", str(out), "--jobs", "2"]) == 1
    assert "2 analysed" in capsys.readouterr().out
    table = rows(out / "results.csv")
    assert [(row["session"], row["number"]) for row in table] == [
        ("a/same.h5", "1"),
        ("b/same.h5", "1"),
        ("b/same.h5", "2"),
    ]
    assert float(table[2]["duration_ms"]) == atriascope.open(out / "b/same.h5").analysis.p_groups[1].marks.duration_ms
    (failure,) = rows(out / "failures.csv")
    assert failure["file"] == "broken.hea"
    assert "broken.dat" in failure["error"]
    assert openpyxl.load_workbook(out / "results.xlsx")["Results"].max_row == 4


def test_it_resumes_and_never_replaces_a_person_s_work(cohort):
    out = cohort / "out"

    def interrupt(fraction, step):
        if fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        batch(cohort, out, jobs=1, progress=interrupt)
    assert statuses(batch(cohort, out, jobs=1)) == ["resumed", "analysed", "failed"]
    session = atriascope.open(out / "a" / "same.h5")
    session.set_marks(session.analysis.p_groups[0].id, -177, -44)
    content = session.save().read_bytes()
    assert statuses(batch(cohort, out, Settings(p_shift_ms=10), jobs=1)) == ["edited", "analysed", "failed"]
    assert session.path.read_bytes() == content
    assert [rows(out / "results.csv")[0][key] for key in ("duration_ms", "marks")] == ["133", "manual"]


def test_the_worklist_puts_doubtful_first_and_done_last(cohort, tmp_path):
    batch(cohort, tmp_path / "out", jobs=1)
    done, doubtful = (atriascope.open(tmp_path / "out" / name / "same.h5") for name in "ab")
    done.accept(done.analysis.p_groups[0].id)
    done.save()
    doubtful.accept(doubtful.analysis.p_groups[0].id)
    doubtful.regroup()
    doubtful.save()
    (tmp_path / "out" / "a" / "torn.h5").write_bytes(done.path.read_bytes()[:500])
    assert [(entry.path.name, entry.path.parent.name, entry.state) for entry in worklist(tmp_path / "out")] == [
        ("same.h5", "b", "doubtful"),
        ("same.h5", "a", "done"),
        ("torn.h5", "a", "unreadable"),
    ]


def test_a_job_that_kills_its_process_does_not_take_others_along():
    jobs = ["1 + 1", "__import__('os')._exit(9)", "2 + 2", "3 + 3"]
    assert dict(on_cores(eval, jobs, 2)) == dict(zip(jobs, [2, None, 4, 6], strict=True))


def test_an_empty_folder_is_explained(tmp_path):
    with pytest.raises(AtriascopeError, match="No recordings"):
        batch(tmp_path, tmp_path / "out")


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_cluster_finishes_the_job_when_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    for seed in range(8):
        write_wfdb(sinus(20, fs=250, seed=seed).recording, tmp_path / "in", f"r{seed}")
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen([*command, "--name", f"w{n}"], stderr=subprocess.DEVNULL) for n in range(2)]
        lost = []

        def kill_a_busy_worker(fraction, step):
            busy = [name for name, tasks in client.processing().items() if tasks]
            if fraction and busy and not lost:
                lost.append(workers[int(client.scheduler_info()["workers"][busy[0]]["name"][1])])
                lost[0].kill()

        try:
            client.wait_for_workers(2, timeout=120)
            outcomes = batch(tmp_path / "in", tmp_path / "out", scheduler=address, progress=kill_a_busy_worker)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert lost
    assert len(outcomes) == 8
    assert set(statuses(outcomes)) <= {"analysed", "resumed"}
    batch(tmp_path / "in", tmp_path / "local", jobs=1)
    assert rows(tmp_path / "out" / "results.csv") == rows(tmp_path / "local" / "results.csv")


def test_a_corrected_rate_is_analysed_again(tmp_path):
    np.save(tmp_path / "ecg.npy", sinus(12, fs=250).recording.read())
    facts = {"unit": "uV", "leads": ["X", "Y", "Z"], "jobs": 1}
    runs = [batch(tmp_path, tmp_path / "out", fs=fs, **facts) for fs in (300, 250, 250)]
    assert [outcome.status for (outcome,) in runs] == ["analysed", "analysed", "resumed"]
    session = atriascope.open(tmp_path / "out" / "ecg.h5")
    assert session.recording.fs == 250
    session.comment("seen")
    session.save()
    assert "--fs" in batch(tmp_path, tmp_path / "out", fs=300, **facts)[0].warnings[-1]


def test_edits_stay_in_the_table_when_a_file_of_the_same_name_comes_and_goes(tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    header = write_wfdb(sinus(12, fs=250).recording, folder)

    def review(outcome):
        session = atriascope.open(outcome.session)
        session.comment("seen")
        session.save()

    review(batch(folder, out, jobs=1)[0])
    main(["convert", str(header), str(header.with_suffix(".edf"))])
    outcomes = batch(folder, out, jobs=1)
    assert [(o.session.name, o.status) for o in outcomes] == [("record.edf.h5", "analysed"), ("record.h5", "edited")]
    review(outcomes[0])
    header.unlink()
    assert [(o.session.name, o.status) for o in batch(folder, out, jobs=1)] == [("record.edf.h5", "edited")]
