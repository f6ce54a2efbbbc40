from dataclasses import replace

import numpy as np
import pytest

import atriascope
from atriascope import AtriascopeError, LeadRepair, Recording, Settings
from atriascope.beats import windows
from atriascope.pipeline import preparation
from atriascope.pipeline.result import Reason
from atriascope.progress import Cancelled
from atriascope.recording.names import STANDARD_LEADS
from atriascope.recording.recording import BeatList
from atriascope.simulate.sinus import P_SHAPES, QRST, add_wave, sinus
from simulated import THREE_SHAPES, shapes_by_group

XYZ = ("X", "Y", "Z")


def analysed(recording, **settings):
    return atriascope.open(recording, Settings(**settings)).analysis


def altered(simulation, change):
    uv = simulation.recording.read().copy()
    change(uv)
    return Recording.from_array(uv, simulation.recording.fs, simulation.recording.leads)


@pytest.mark.parametrize(("fs", "leads"), [(1000, XYZ), (500, STANDARD_LEADS), (360, ("II", "V1")), (128, ("II",))])
def test_each_true_shape_is_one_pure_group(fs, leads):
    simulation = sinus(90, fs=fs, leads=leads, shapes=THREE_SHAPES, noise_uv=4)
    groups = shapes_by_group(simulation, analysed(simulation.recording))
    assert [list(shapes) for shapes in groups.values()] == [["type2"], ["type3"], ["ectopic"]]
    assert sum(shapes.total() for shapes in groups.values()) >= 0.95 * len(simulation.shapes)


@pytest.mark.parametrize(("duration_s", "noise_uv"), [(10, 5), (120, 0), (300, 40), (3000, 15)])
def test_one_shape_is_one_group_however_long_or_noisy(duration_s, noise_uv):
    analysis = analysed(sinus(duration_s, fs=250, noise_uv=noise_uv).recording)
    assert len(analysis.p_groups) == 1
    assert (analysis.p_numbers == 1).mean() >= 0.9


def test_a_shape_in_three_percent_of_the_beats_gets_its_group():
    simulation = sinus(300, fs=500, shapes=["type2"] * 32 + ["type3"], noise_uv=12)
    groups = shapes_by_group(simulation, analysed(simulation.recording))
    assert len(groups) == 2
    assert groups[2] == {"type3": simulation.shapes.count("type3")}


def test_premature_beats_of_a_slightly_other_shape_get_their_group():
    t_s, uv = np.arange(60_000) / 500, np.random.default_rng(0).normal(0, 20, (3, 60_000))
    early = np.arange(120) % 4 == 3
    onsets_ms = np.cumsum(np.where(early, 680, 1000))
    for onset_ms, is_early in zip(onsets_ms, early, strict=True):
        add_wave(uv, t_s, onset_ms, QRST)
        add_wave(uv, t_s, onset_ms - 170, [(0, 110, (70, 100, 30 * is_early))])
    recording = Recording.from_array(uv[:, : int(onsets_ms[-1]) // 2 + 300], 500, XYZ)
    assert analysed(recording).p_numbers.tolist() == (1 + early).tolist()


def test_ventricular_beats_are_labelled_and_kept_out():
    simulation = sinus(60, fs=500, shapes=["type2", "ventricular"])
    analysis = analysed(simulation.recording)
    ventricular = np.array(simulation.shapes) == "ventricular"
    assert analysis.codes == "".join(np.where(ventricular, "V", "N"))
    assert (analysis.beats.p_reason[ventricular] == Reason.QRS).all()


def test_a_burst_of_noise_is_unreadable_and_no_new_shape():
    simulation = sinus(120, fs=500)

    def burst(uv):
        for onset_ms in simulation.qrs_onset_ms[40:50]:
            start = round((onset_ms - 300) / 2)
            uv[:, start : start + 140] += np.random.default_rng(start).normal(0, 130, (3, 140))

    analysis = analysed(altered(simulation, burst))
    inside = abs(analysis.beats.r_ms[:, None] - simulation.qrs_onset_ms[40:50] - 40).min(axis=1) < 50
    assert len(analysis.p_groups) == 1
    assert set(analysis.beats.p_reason[inside]) <= {Reason.NONE, Reason.NOISE}
    assert (analysis.beats.p_reason[inside] == Reason.NOISE).any()
    assert analysis.beats.p_weight[inside].max() < 0.05 * np.median(analysis.beats.p_weight)


def test_alignment_is_finer_than_a_sample():
    simulation = sinus(60, fs=250, noise_uv=1)
    errors = analysed(simulation.recording).p_onset_ms - simulation.p_onset_ms
    assert np.nanstd(errors) < 0.5


def test_the_qrs_trigger_leaves_beats_on_their_qrs():
    analysis = analysed(sinus(30, fs=500).recording, trigger="qrs")
    assert analysis.beats.p_anchor_ms == pytest.approx(analysis.qrs_onset_ms)


def test_the_average_is_the_true_wave():
    simulation = sinus(200, fs=500, noise_uv=8, mains_uv=40, drift_uv=200)
    analysis = analysed(simulation.recording)
    average = analysis.p_groups[0].average
    span = average.span(-190, -20)
    t_ms = average.times_ms[span] - np.mean(simulation.p_onset_ms - analysis.beats.p_anchor_ms)
    truth = sum(
        np.outer(peak, np.sin(np.pi * np.clip((t_ms - start) / (end - start), 0, 1)) ** 2)
        for start, end, peak in P_SHAPES["type2"]
    )
    error = average.uv[:, span] - truth
    assert abs(error - error.mean(axis=1, keepdims=True)).max() < 4


def test_averaging_stops_at_a_count_or_a_noise_target():
    recording = sinus(200, fs=500, noise_uv=12, drift_uv=0).recording
    assert analysed(recording, max_beats=25).p_groups[0].average.count == 25
    analysis = analysed(recording, noise_target_uv=1.5)
    assert 1.45 < analysis.noise_uv(analysis.p_groups[0].id) <= 1.5
    assert analysis.p_groups[0].average.count < 100 < analysis.sizes[analysis.p_groups[0].id]


def test_the_window_can_lie_on_the_t_wave():
    simulation = sinus(50, fs=250, shapes=THREE_SHAPES)
    assert len(analysed(simulation.recording, window_ms=(140, 400)).p_groups) == 1


def test_the_classic_criterion_takes_the_published_window():
    simulation = sinus(60, shapes=["type2", "type2", "ectopic"], noise_uv=1, drift_uv=0)
    analysis = analysed(simulation.recording, classic=True)
    assert analysis.window_ms == (-250, 0)
    assert [list(shapes) for shapes in shapes_by_group(simulation, analysis).values()] == [["type2"], ["ectopic"]]


@pytest.mark.parametrize(
    ("leads", "settings", "chosen", "transform"),
    [
        (STANDARD_LEADS + XYZ, {}, XYZ, None),
        (STANDARD_LEADS, {}, XYZ, "dower"),
        (STANDARD_LEADS + XYZ, {"derive": "kors"}, XYZ, "kors"),
        (STANDARD_LEADS, {"analysis_leads": ("ii", "V1")}, ("II", "V1"), "dower"),
        (("II", "V5"), {}, ("II", "V5"), None),
    ],
)
def test_the_choice_of_analysis_leads(leads, settings, chosen, transform):
    analysis = analysed(sinus(10, fs=250, leads=leads).recording, **settings)
    assert analysis.preparation.analysis_leads == chosen
    assert getattr(analysis.preparation.transform, "name", None) == transform
    assert set(leads) <= set(analysis.p_groups[0].average.leads)


def test_a_time_range_keeps_the_recording_s_own_clock():
    simulation = sinus(60, fs=250)
    analysis = analysed(simulation.recording, from_s=20, to_s=50, exclude_s=((30, 35),))
    peaks_s = (simulation.qrs_onset_ms + 42) / 1000
    wanted = peaks_s[((peaks_s > 20) & (peaks_s < 30)) | ((peaks_s > 35) & (peaks_s < 50))]
    assert analysis.beats.r_ms / 1000 == pytest.approx(wanted, abs=0.03)
    assert np.nanmax(analysis.rr_ms) < 1000


def test_a_lead_that_drops_out_costs_no_beats():
    simulation = sinus(90, fs=250, shapes=["type2", "type2", "ectopic"])

    def lose(uv):
        uv[0, 5000:9000] = np.nan
        uv[2, 12000:15000] = 0

    analysis = analysed(altered(simulation, lose))
    assert [list(shapes) for shapes in shapes_by_group(simulation, analysis).values()] == [["type2"], ["ectopic"]]
    assert (analysis.p_numbers > 0).mean() > 0.95


def test_repairs_undo_a_wrong_gain_and_name():
    simulation = sinus(20, fs=250)
    broken = replace(altered(simulation, lambda uv: np.multiply(uv[1], -4, out=uv[1])), leads=("X", "B", "Z"))
    mended = analysed(broken, repairs=(LeadRepair("B", -0.25, "Y"),)).p_groups[0].average
    assert mended.uv == pytest.approx(analysed(simulation.recording).p_groups[0].average.uv, abs=0.01)


def test_small_chunks_give_the_result_of_one_piece(monkeypatch):
    recording = sinus(120, fs=500, shapes=THREE_SHAPES).recording
    whole = analysed(recording)
    monkeypatch.setattr(preparation, "_HELD_VALUES", 0)
    monkeypatch.setattr(windows, "_READ_VALUES", 20_000)
    chunked = analysed(recording)
    assert chunked.p_numbers.tolist() == whole.p_numbers.tolist()
    assert chunked.p_onset_ms == pytest.approx(whole.p_onset_ms, abs=0.01, nan_ok=True)
    assert chunked.p_groups[0].average.uv == pytest.approx(whole.p_groups[0].average.uv, abs=0.02)


def test_progress_only_moves_on_and_can_cancel():
    seen = []
    recording = sinus(30, fs=250).recording
    atriascope.open(recording, progress=lambda fraction, step: seen.append(fraction))
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] <= 1

    def cancel(fraction, step):
        raise Cancelled

    with pytest.raises(Cancelled):
        atriascope.open(recording, progress=cancel)


@pytest.mark.parametrize(
    ("uv", "words"),
    [
        (np.zeros((1, 0)), "no samples"),
        (np.zeros((1, 5000)), "flat"),
        (np.full((1, 5000), np.nan), "missing"),
        (np.ones((1, 3)) * [1, 2, 3], "flat|No heartbeats"),
        (np.random.default_rng(0).normal(0, 200, (1, 30_000)), "No heartbeats|not look like an ECG"),
        (500 * np.sin(np.arange(30_000) / 40)[None], "No heartbeats"),
    ],
)
def test_what_is_no_ecg_gets_a_plain_message(uv, words):
    with pytest.raises(AtriascopeError, match=words):
        analysed(Recording.from_array(uv, 500, ["II"]))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"from_s": 50}, "lasts 10 s"),
        ({"from_s": 5, "to_s": 2}, "end after it starts"),
        ({"derive": "dower"}, "needs V1"),
        ({"derive": "nobody"}, "Choose from dower"),
        ({"analysis_leads": ("V9",)}, "no lead V9"),
        ({"window_ms": (-10, 0)}, "at least 40 ms"),
        ({"p_correlation": float("nan")}, "between 0 and 1"),
    ],
)
def test_settings_that_cannot_work_are_explained(settings, words):
    with pytest.raises(AtriascopeError, match=words):
        analysed(sinus(10, fs=250).recording, **settings)


@pytest.mark.parametrize("database", ["ptbdb", "ludb", "qtdb", "mitdb"])
def test_every_public_record_analyses(data, database):
    for header in sorted((data / database).glob("*.hea")):
        analysis = atriascope.open(header).analysis
        assert 25 < 60_000 / np.nanmedian(analysis.rr_ms) < 200, header.name
        assert ((analysis.p_numbers == 0) == (analysis.beats.p_reason != Reason.NONE)).all(), header.name


def test_hum_under_a_wrong_sampling_rate_is_removed_and_reported():
    uv = sinus(40, fs=500, mains_uv=300).recording.read()
    session = atriascope.open(Recording.from_array(uv, 486, XYZ))
    assert session.analysis.preparation.mains_hz == pytest.approx(50 * 486 / 500, abs=0.2)
    assert "sampling rate" in session.analysis.warnings[0]
    assert np.std(session.signal.read() - atriascope.open(sinus(40, fs=500).recording).signal.read()) < 8


@pytest.mark.parametrize("name", ["bw", "ma"])
def test_records_of_pure_noise_are_refused(data, name):
    with pytest.raises(AtriascopeError, match="No heartbeats"):
        atriascope.open(data / "nstdb" / name)


def test_catheter_channels_open_beside_a_dead_surface_lead():
    uv = np.random.default_rng(0).normal(0, 200, (2, 5000)) * [[0], [1]]
    analysis = analysed(Recording.from_array(uv, 1000, ["II", "CS 1-2"]))
    assert len(analysis.beats) == 0
    assert "only the catheter channels" in analysis.warnings[-1]


def test_a_list_of_beats_is_grouped_by_code_and_has_no_p_waves(tmp_path):
    beats = BeatList(800.0 * np.arange(1, 41), "NNNV" * 10)
    session = atriascope.open(Recording("list", 1000, (), 33_000, lambda a, b: np.zeros((0, b - a)), beat_list=beats))
    again = atriascope.open(session.save(tmp_path / "s.h5"))
    assert (again.analysis.codes, again.analysis.p_groups, again.has_signal) == (beats.codes, (), False)
    assert again.analysis.rr_ms[1:].tolist() == [800] * 39
