import tracemalloc

import pytest

from hiveplan import InputError, limits, read
from tests.support.cli import refusal
from tests.support.samples import SAMPLES

FILES = ["multi.sch", "single.sm", "multi.mm", "single.rcp"]


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("multi.sch", "4\t1\t1\t0\n", "5\t1\t1\t0\n", 8, "the header announces 5 activities"),
        ("multi.sch", "4\t1\t1\t0\n", "3\t1\t1\t0\n", 5, "unknown successor 5"),
        ("multi.sch", "4\t1\t1\t0\n", "4\t2\t1\t0\n", 8, "expected 6 numbers"),
        ("multi.sch", "4\t1\t1\t0\n", "-4\t1\t1\t0\n", 1, "negative number -4"),
        ("multi.sch", "2\t1\t1\t4", "2\t1\t2\t4", 4, "announces 2 successors but lists 1"),
        ("multi.sch", "2\t1\t1\t4", "2\t1\t1\t9", 4, "unknown successor 9"),
        ("multi.sch", "2\t1\t1\t4", "2\t1\t1\t2", 4, "its own successor"),
        ("multi.sch", "2\t1\t1\t4", "1\t1\t1\t4", 4, "expected the successors of activity 2"),
        ("multi.sch", "2\t1\t1\t4", "2\t0\t1\t4", 4, "at least 1 modes"),
        ("multi.sch", "[3 2 5 4]", "[3 2 5]", 3, "needs 4 lags"),
        ("multi.sch", "[3 2 5 4]", "[3 2 nan 4]", 3, "found 'nan'"),
        ("multi.sch", "[3 2 5 4]", "[3 2 1_0 4]", 3, "found '1_0'"),
        ("multi.sch", "\t2\t5\t1\t2", "\t2\t-5\t1\t2", 10, "negative number -5"),
        ("multi.sch", "\t2\t5\t1\t2", "\t2\t5.5\t1\t2", 10, "found '5.5'"),
        ("multi.sch", "\t2\t5\t1\t2\n", "", 10, "the mode counts disagree"),
        ("multi.sch", "0\t1\t0\t0\t0", "0\t1\t2\t0\t0", 8, "marks the project's start or end"),
        ("multi.sch", "3\t10", "3", 16, "expected 2 resource limits, but found 1"),
        ("multi.sch", "3\t10", "3\t10\n7", 17, "more rows than its counts announce"),
        ("multi.sch", "3\t10", "3\t1000000001", 16, "past the limit of 1,000,000,000"),
        ("multi.sch", "3\t10", "3\t" + "9" * 5000, 16, "past the limit of 1,000,000,000"),
        ("multi.sch", "4\t1\t1\t0\n", "20001\t1\t1\t0\n", 1, "past the limit of 20,000"),
        ("multi.sch", "4\t1\t1\t0\n", "4\t1000\t1\t0\n", 1, "past the limit of 1,000"),
        ("multi.sch", "2\t1\t1\t4", "2\t33\t1\t4", 4, "33 modes are past the limit of 32"),
        ("multi.sch", "2\t1\t1\t4", "2\t1\t499999\t4", 4, "arcs are past the limit of 500,000"),
        ("multi.sch", "2\t1\t1\t4", "2\t32\t20000\t4", 4, "past the limit of 20,000,000"),
        ("single.sm", "):  5", "):  6", 23, "the successors of job 6 of 6"),
        ("single.sm", "):  5", "):  4", 20, "unknown successor 5"),
        ("single.sm", "):  5", "):  inf", 5, "found 'inf'"),
        ("single.sm", "):  5", "):  20003", 5, "past the limit"),
        ("single.sm", "  - nonrenewable ", "  ", 16, "number for 'nonrenewable'"),
        ("single.sm", "2           2   3", "2           2", 18, "announces 2 successors"),
        ("single.sm", "  3      1     4", "  3      1    -4", 29, "negative number -4"),
        ("single.sm", "  3      1     4", "  2      1     4", 29, "mode 1 of activity 3"),
        ("multi.mm", "   3        2 ", "   3        1 ", 24, "mode 1 of activity 4"),
        ("single.rcp", "5 2\n", "6 2\n", 10, "cut short: expected activity 6 of 6"),
        ("single.rcp", "2 2 0 1 4", "2 2 0 1 6", 6, "unknown successor 6"),
        ("single.rcp", "2 2 0 1 4", "2 -2 0 1 4", 6, "negative number -2"),
        ("single.rcp", "2 2 0 1 4", "2 2 0 500000 4", 6, "past the limit of 500,000"),
        ("single.rcp", "0 0 0 0\n", "0 0 0 0 0\n", 10, "more numbers than its counts"),
        ("single.rcp", "5 2\n", "30000 2\n", 1, "past the limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_the_message_names_file_line_and_cause(name, old, new, line, cause, tmp_path):
    text = (SAMPLES / name).read_text()
    assert old in text
    (file := tmp_path / name).write_text(text.replace(old, new, 1))
    message = refusal("solve", file)
    assert message.startswith(f"{file}, line {line}: ")
    assert cause in message


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_after_any_row_is_refused(name, tmp_path):
    rows = (SAMPLES / name).read_text().rstrip("*\n").split("\n")
    for count in range(2, len(rows)):
        (file := tmp_path / name).write_text("\n".join(rows[:count]))
        with pytest.raises(InputError, match=r"line \d+: the file is cut short"):
            read(file)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n\x1a", "the file is empty"),
        (bytes(range(256)), "the file is binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "the file is binary"),
        (b"Dear reader\n", "not a project in any known format"),
    ],
)
def test_a_file_that_is_no_project(data, cause, tmp_path):
    (file := tmp_path / "psp1.sch").write_bytes(data)
    assert refusal("solve", file).startswith(f"{file}, line 1: {cause}")


def test_a_missing_file_and_a_folder(tmp_path):
    assert "cannot be read: No such file" in refusal("solve", tmp_path / "none.sch")
    assert "cannot be read" in refusal("solve", tmp_path)


def test_a_file_past_the_size_limit_is_not_read_to_its_end(tmp_path):
    with (file := tmp_path / "huge.sch").open("wb") as huge:
        huge.truncate(100 * limits.FILE_BYTES)
    tracemalloc.start()
    try:
        assert refusal("solve", file) == f"{file}: is larger than the limit of 32 MB"
        assert tracemalloc.get_traced_memory()[1] < 2 * limits.FILE_BYTES
    finally:
        tracemalloc.stop()
