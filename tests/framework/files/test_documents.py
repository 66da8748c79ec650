import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hiveplan import InputError, Source, limits
from hiveplan.files.documents import check_format, error_at, load_document
from tests.support.variants import SAVED_AS

ALIAS_BOMB = "a0: &a0 [x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)
)


def load(text):
    return load_document(Source(Path("a.yaml"), text.encode() if isinstance(text, str) else text))


@pytest.mark.parametrize("variant", SAVED_AS)
def test_an_ordinary_variant_reads_as_the_clean_file(variant):
    document = load(SAVED_AS[variant]("name: Café \u2013 5 €\nitems:\n  - a\n"))
    assert document == {"name": "Café \u2013 5 €", "items": ["a"]}


@pytest.mark.parametrize(
    "text",
    [
        "a:\n\t- b: x y\n\t\tc:\n\t\t\t- 1\n\t- 2",
        "a:\n\t- b: x y\n\t  c:\n\t\t  - 1\n\t- 2",
        "a:\n-\tb: x y\n\tc:\n\t-\t1\n-\t2",
        "a:\n      - b: x y\n\tc: [1]\n      - 2",
        "a:\n\xa0\xa0-\xa0b:\xa0x y\n\xa0 \xa0 c: [1]\n  - 2",
    ],
    ids=["tabs", "tabs and alignment", "tabs after dashes", "tabs for eight", "no-break spaces"],
)
def test_other_blanks_may_lay_out_a_document(text):
    assert load(text) == {"a": [{"b": "x y", "c": ["1"]}, "2"]}


def test_tabs_and_no_break_spaces_in_a_valid_document_stay():
    assert load("a: |\n  x\n  \ty\nb: 5\xa0m") == {"a": "x\n\ty\n", "b": "5\xa0m"}


@pytest.mark.parametrize("word", ["no", "on", "1e3", "1.10", "010", "0x1F", "1:30", "2027-03-04"])
def test_a_scalar_stays_as_typed(word):
    assert load(f"{word}: {word}") == {word: word}


def test_only_a_bare_null_is_nothing():
    assert load("[null, ~, 'null', '']") == [None, None, "null", ""]


def test_a_merge_fills_only_the_missing_keys():
    assert load("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": "1", "y": "3"}


@given(st.lists(st.text("a\\u\"'/\t\n\0:#é\U0001f41d"), max_size=4), st.sampled_from([None, "\t"]))
def test_json_text_reads_as_json_reads_it(names, indent):
    document = {"names": [*names, "\U0001f41d", "\\ud83d\\udc1d"]}
    assert load(json.dumps(document, indent=indent)) == document


def test_an_error_points_at_its_key():
    document = load("a: 1\nb:\n  - x\n  - y\n")
    assert str(error_at(document["b"], 1, "wrong")) == "a.yaml, line 4: wrong"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: 2\na: 3", 3, "'a' is repeated; it is also on line 1"),
        ("a: 1\nb: [2", 3, "not valid YAML"),
        ("é: éééééé\nb: \x01\nc: 1\nd: 2", 2, "control character"),
        ("a: 1\nb: @home", 2, "needs quotation marks"),
        ("a:\n\t- b: 1\n\t\tc: 2\n\t- d: [\n", 5, "not valid YAML"),
        ("a: 1\nb:\n\t- c:\n\t\td: 2", 3, "depends on the width of a tab"),
        ("a: 1\nb: 2\nc: \0\0\0", 3, "zero byte"),
        ("a: 1\n---\nb: 2", 2, "more than one document"),
        ("a: *nowhere", 1, "no anchor"),
        ("a: &ring [*ring]", 1, "no anchor"),
        ("? [a]\n: 1", 1, "a key must be plain text"),
        ("a: {<<: 1}", 1, "only a mapping can be merged"),
        ("a: !!python/object/apply:os.getcwd []", 1, "tags"),
        ("[" * 100_000, 1, "limit of 32 levels"),
        (ALIAS_BOMB, 7, "with aliases expanded"),
        (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 1000}]", 2, "with aliases expanded"),
        (f"[{'1,' * limits.YAML_VALUES}]", 1, "more than the limit of 2,000,000 values"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_document_is_refused_with_its_line(text, line, cause):
    with pytest.raises(InputError) as refused:
        load(text)
    assert (str(refused.value.file), refused.value.line) == ("a.yaml", line)
    assert cause in refused.value.cause


@pytest.mark.parametrize(
    ("version", "cause"),
    [("2", "Upgrade Hiveplan"), ("1.5", "whole number"), ("0", "whole number")],
)
def test_an_unknown_format_is_refused(version, cause):
    with pytest.raises(InputError, match=cause):
        check_format(load(f"format: {version}"), 1, "recipe")


@pytest.mark.parametrize(
    "text",
    [
        '{"a": [{"%s": "\\"b\\": c"}],\n "d": "e"}' % ("k" * 2000),
        '{"a"\n: "b",\n"d": "e"}',
        '{"a": "b\x7f\x85\u2028\uffff",\n"d": "e"}',
    ],
    ids=["long key", "colon on the next line", "unprintable"],
)
def test_json_that_is_no_yaml(text):
    document = load_document(Source(Path("plan.json"), text.encode()))
    assert document == json.loads(text)
    assert document.places["d"][1] == text.count("\n") + 1
