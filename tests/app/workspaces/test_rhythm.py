import csv

import numpy as np
import pytest
import wfdb

from known_rhythms import beat_session, paroxysm
from window_helpers import click, drag, messages, press, settle, trigger

RR_MS, EPISODE_S = paroxysm()


@pytest.fixture
def view(show):
    return show("rhythm", beat_session(RR_MS))


def after(window, keys):
    press(window, keys)
    settle(window)
    return window.session.analysis.fibrillation_s


def test_every_tab_draws_its_result(view, window):
    assert len(view.episodes.table.texts()) == 1
    assert view.variability.figures.shown()["Mean RR"] == f"{RR_MS.mean():.0f}"
    assert float(view.av_node.figures.shown()["Slow: refractory"]) == pytest.approx(350, abs=25)
    assert "trend needs more than 30 minutes" in view.av_node.trend.message
    for number in range(5):
        press(window, str(number + 1))
        assert view.tabs.currentIndex() == number
        assert not any(plot.grab().isNull() for plot in view.views().values())
    assert "no signal" in view.strip.message


def test_episodes_are_marked_cut_and_brought_back(view, window):
    (detected,) = window.session.analysis.fibrillation_s
    drag(view.tachogram, (50, 800), (120, 800))
    assert after(window, "M") == (pytest.approx((50, 120), abs=2), detected)
    drag(view.tachogram, (400, 800), (500, 800))
    assert np.ravel(after(window, "X")[1:]) == pytest.approx([detected[0], 400, 500, detected[1]], abs=2)
    assert "3 episodes, corrected by hand" in view.episodes.summary.text()
    assert len(after(window, "Ctrl+Z")) == 2
    assert after(window, "Shift+R") == (detected,)


def test_the_end_of_a_clicked_episode_can_be_dragged(view, window):
    ((start_s, end_s),) = window.session.analysis.fibrillation_s
    click(view.tachogram, 450, 800)
    assert view.episodes.table.selected_rows() == [0]
    drag(view.tachogram, (end_s, 800), (550, 800))
    settle(window)
    assert window.session.analysis.fibrillation_s == (pytest.approx((start_s, 550), abs=2),)


def test_histograms_follow_a_setting_and_its_undoing(view, window):
    press(window, "2")
    view.histograms.fields["stratum_bpm"].setValue(10)
    settle(window)
    click(view.histograms.map, 600, 103)
    assert view.histograms.single.heading.title.startswith("100–110 bpm")
    after(window, "Down")
    assert view.histograms.single.heading.title.startswith("90–100 bpm")
    after(window, "Ctrl+Z")
    assert view.histograms.fields["stratum_bpm"].get() == view.result.settings.stratum_bpm == 5


def test_two_stretches_are_compared(view, window):
    for span_s, key in (((10, 200), "A"), ((320, 600), "B")):
        drag(view.tachogram, (span_s[0], 800), (span_s[1], 800))
        after(window, key)
    assert view.tabs.currentWidget() is view.comparison
    assert view.comparison.table.texts()[0] == ["AF burden", "0", "1", "1"]
    after(window, "E")
    assert view.comparison.table.texts() == []


def test_an_annotation_file_is_compared_and_opened(view, window, choose, tmp_path):
    (tmp_path / "other.hea").write_text("other 0 250\n")
    wfdb.wrann("other", "atr", np.arange(1, 101) * 200, ["N"] * 100, write_dir=str(tmp_path))
    choose(tmp_path / "other.atr", tmp_path / "other.atr")
    after(window, "Shift+B")
    assert view.comparison.table.texts()[2][2] == "800"
    window.session.save(tmp_path / "kept.h5")
    after(window, "O")
    assert (window.session.recording.name, view.result.variability.intervals) == ("other", 99)


def test_episodes_are_exported(view, window, choose, tmp_path):
    choose(tmp_path / "episodes.csv")
    trigger(window, "AF episodes (CSV)")
    settle(window)
    (row,) = csv.DictReader((tmp_path / "episodes.csv").read_text().splitlines())
    assert float(row["start_s"]) == pytest.approx(EPISODE_S[0], abs=8)


def test_what_cannot_be_done_is_explained(show, window):
    view = show("rhythm", beat_session(np.full(8, 800.0)))
    assert "20 intervals in a row" in view.histograms.stack.message
    assert "300 intervals in fibrillation" in view.av_node.fit.message
    press(window, "F")
    assert "F-waves workspace" in messages(window)[0]


def test_a_click_leads_to_the_ecg(show, window):
    view = show("rhythm")
    press(window, "5")
    click(view.tachogram, 30, 880)
    settle(window)
    assert np.mean(view.strip.range_s) == pytest.approx(30, abs=0.5)
    assert np.isfinite(view.strip.trace.getData()[1]).sum() > 1000
