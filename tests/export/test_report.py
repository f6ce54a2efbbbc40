from dataclasses import replace

import pytest
from pypdf import PdfReader

import atriascope
from atriascope.api.export import export
from atriascope.export.page import Box, page
from atriascope.simulate.sinus import sinus


def report(session, folder, **options):
    (path,) = export(session, folder, ["report"], **options)
    (only_page,) = PdfReader(path).pages
    return " ".join(only_page.extract_text().split())


def test_the_report_gives_figures_reader_settings_and_version(switching, tmp_path):
    text = report(switching, tmp_path)
    for expected in ("Åsa $x$ <b>", "124 ms", "set by Reader A", "proposed in 1 of 2 groups", "noise-aware criterion"):
        assert expected in text
    assert f"Atriascope {atriascope.__version__}" in text
    assert "this is 500 Hz" in text
    assert "Secret Name" not in text
    assert "2001" not in text


def test_identifiers_on_request_and_a_finding_of_no_p_wave(switching, tmp_path):
    for group in switching.analysis.p_groups:
        switching.set_no_p_wave(group.id)
    text = report(switching, tmp_path, identifiers=True)
    for expected in ("Secret Name", "=1+1", "2001-02-03", "No P wave", "All P marks are confirmed by Reader A"):
        assert expected in text


def test_one_lead_many_groups_and_an_unruly_name(tmp_path):
    session = atriascope.open(replace(sinus(20, fs=250, leads=["II"]).recording, name="心电图\n" + "long " * 200))
    for beat in range(3, 10):
        session.move_beats([beat])
    text = report(session, tmp_path)
    for expected in ("8 P groups", "3 smaller groups with 3 beats", "…", "needs X, Y and Z"):
        assert expected in text


@pytest.mark.parametrize("text", ["word " * 300, "W" * 900])
def test_a_paragraph_stays_in_its_box(text, tmp_path):
    with page(tmp_path / "page.png", 100, 50) as sheet:
        sheet.paragraph(Box(10, 10, 60, 15), text)
        per_mm = sheet.figure.dpi / 25.4
        extents = [line.get_window_extent() for line in sheet.figure.texts]
        assert len(extents) == 4
        assert sheet.figure.texts[-1].get_text().endswith("…")
        assert all(box.x1 / per_mm < 72 and box.y0 / per_mm > 24.5 for box in extents)
