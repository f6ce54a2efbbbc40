import openpyxl
import pytest

from atriascope import AtriascopeError
from atriascope.study.labels import read_labels

RECORDS = {"s/007.h5": "007", "s/p2.h5": "p2", "s/Åsa.h5": "Åsa"}
LABELS = {"s/007.h5": {"group": "AF"}, "s/p2.h5": {"group": "AF"}, "s/Åsa.h5": {"group": "sjuk, övrig"}}
PLAIN = 'record,group\n007,AF\np2,AF\nÅsa,"sjuk, övrig"\n'


@pytest.fixture
def labels(tmp_path):
    def read(content, records=RECORDS):
        (tmp_path / "labels.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_labels(tmp_path / "labels.csv", records)

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r").encode("cp1252"),
        "sep=;\nrecord;group\n7;AF\nP2; af \nÅsa;sjuk, övrig\n;\n",
        "Our cohort\t\n\t\ngroup\tfile\nAF\t7.0\nAF\tC:\\data\\p2.hea\nsjuk, övrig\ts/A\u030asa.h5\n",
        "Exported,2026-01-05\n\n" + PLAIN,
        PLAIN + "p2,AF\n",
    ],
)
def test_a_sheet_as_people_save_it(labels, content):
    found = labels(content)
    assert (found.labels, found.notes) == (LABELS, ())


def test_a_workbook_with_a_cover_sheet_and_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet()
    for row in (
        ["Cohort"],
        [],
        ["Record", "group", "Patient ID"],
        [7, "AF", 1.0],
        ["p2", None, 1],
        ["Åsa", "sjuk, övrig"],
    ):
        sheet.append(row)
    sheet.merge_cells("B4:B5")
    book.save(tmp_path / "labels.xlsx")
    found = read_labels(tmp_path / "labels.xlsx", RECORDS)
    assert (found.labels, list(found.subjects.values())) == (LABELS, ["1", "1", ""])


def test_one_stray_byte_spoils_one_letter_and_is_reported(labels):
    found = labels(PLAIN.encode() + b"Note \xff\n")
    assert found.labels == LABELS
    assert "could not be read" in found.notes[0]


def test_without_a_header(labels):
    assert labels("p2,AF\n007,control").labels == {"s/p2.h5": {"label": "AF"}, "s/007.h5": {"label": "control"}}


def test_what_does_not_fit_is_said_and_never_guessed(labels):
    found = labels("record,group,age\ngone,AF,50\np2,AF,n/a\n007,AF,60\n007,control,60")
    assert found.labels == {"s/p2.h5": {"group": "AF"}, "s/007.h5": {"age": "60"}}
    assert "does not have: gone" in found.notes[0]
    assert "group of 007" in found.notes[1]


def test_a_name_that_fits_two_sessions_needs_its_folder(labels):
    found = labels("record,group\np1,x\nafter/p1,y", {"before/p1.h5": "p1", "after/p1.h5": "p1"})
    assert found.labels == {"after/p1.h5": {"group": "y"}}
    assert "more than one session" in found.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "No row"),
        ("record\np2\n007", "column of labels"),
        ("record,group\nq,AF", "such as 007"),
        (b"\xd0\xcf\x11\xe0", "XLSX or CSV"),
        (b"PK\x03\x04broken", "Excel workbook"),
    ],
)
def test_a_sheet_that_is_of_no_use_says_why(labels, content, words):
    with pytest.raises(AtriascopeError, match=words):
        labels(content)


def test_a_signal_file_is_no_spreadsheet(tmp_path):
    (tmp_path / "1.dat").write_bytes(bytes(range(1, 9)) * 9 + b"\n1,\x02\n")
    with pytest.raises(AtriascopeError, match="not a spreadsheet"):
        read_labels(tmp_path / "1.dat", {"1.h5": "1"})
