import json

import pytest

from hiveplan import InputError, limits, read, read_result, solve
from tests.support.cli import hiveplan, refusal
from tests.support.samples import MULTI, SAMPLES
from tests.support.variants import SAVED_AS

STORED = SAMPLES / "result-format-1.json"
BARE = """{
"stages": [{"name": "mine", "makespan": 8,
"modes": [1, 1, 1, 1, 1, 1],
"starts": [0, 0, 3, 3, 5, 8]}]}
"""


def test_a_result_reads_back_unchanged():
    result = solve(read(MULTI), "plain", evaluations=300).to_dict()
    assert read_result(json.loads(json.dumps(result)), read(MULTI)).to_dict() == result


def test_a_result_of_format_1_still_opens_and_can_be_repeated():
    assert read_result(STORED, read(MULTI)).time_frame[0] == 7
    assert hiveplan("check", MULTI, STORED) == (0, "3 schedules, all feasible\n", "")
    assert hiveplan("solve", MULTI, "--recipe", STORED, "--json").json["time_frame"][0] == 7


def test_a_result_belongs_to_its_project():
    with pytest.raises(InputError, match="made for another project"):
        read_result(STORED, read(SAMPLES / "single.sch"))


@pytest.mark.parametrize("variant", SAVED_AS)
def test_an_ordinary_variant_reads_as_the_clean_file(variant, tmp_path):
    (file := tmp_path / "RESULT.TXT").write_bytes(SAVED_AS[variant](STORED.read_text()))
    assert read_result(file, read(MULTI)) == read_result(STORED, read(MULTI))


@pytest.mark.parametrize(
    ("old", "new", "status", "said"),
    [
        ("", "", 0, "1 schedule, feasible"),
        ("3, 3, 5", "2, 3, 5", 1, "mine: resource 'R1' carries 4 at time 2; its capacity is 3"),
        (": 8", ": 7", 1, "mine: the makespan is given as 7, but the end is at 8"),
        ("[1, 1,", "[1, 0,", 1, "mine: activity '1' has no mode 0"),
        (BARE, '{"stages": []}', 1, "the result holds no schedule"),
    ],
)
def test_check_judges_another_tools_result(old, new, status, said, tmp_path):
    (file := tmp_path / "result.json").write_text(BARE.replace(old, new))
    assert hiveplan("check", MULTI, file) == (status, f"{said}\n", "")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (BARE, "", 1, "the file is empty"),
        (BARE, "\0\1\2\0\0", 1, "the file is binary"),
        (BARE, "[1]", 1, "not a result"),
        ("5, 8]}]}\n", "", 4, "not valid JSON"),
        ("{\n", '{"format": 3,\n', 1, "Upgrade Hiveplan"),
        ("5, 8]", "5.5, 8]", 4, "stages.0.starts.4: input should be a valid integer"),
        ("5, 8]", "NaN, 8]", 4, "stages.0.starts.4"),
        ("5, 8]", f"{2**63}, 8]", 4, "less than or equal to"),
        ("5, 8]", f"{'9' * 5000}, 8]", 1, "too many digits"),
        ('"modes"', '"mode"', 2, "stages.0.modes: field required"),
        ('"starts"', '"modes"', 4, "the key 'modes' is repeated"),
        (BARE, "[" * 100_000, 1, "limit of 32 levels"),
        (BARE, f"[{'[],' * limits.YAML_VALUES}]", 1, "more than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_result_is_refused_with_its_line(old, new, line, cause, tmp_path):
    (file := tmp_path / "result.json").write_text(BARE.replace(old, new))
    message = refusal("check", MULTI, file)
    assert message.startswith(f"{file}, line {line}: ")
    assert cause in message


def test_a_result_cannot_run_code(tmp_path):
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    result = json.loads(STORED.read_text())
    result["plugins"] = result["recipe"]["plugins"] = ["trap.py"]
    (file := tmp_path / "result.json").write_text(json.dumps(result))
    assert hiveplan("solve", MULTI, "--recipe", file).status == 0
    assert hiveplan("check", MULTI, file).status == 0
    assert not (tmp_path / "ran").exists()
