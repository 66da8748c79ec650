import random
from pathlib import Path

import pytest

from hiveplan import InputError, Source, read
from tests.support.samples import SAMPLES


def source(data):
    return Source(Path("a.txt"), data)


@pytest.mark.parametrize("text", ["Größe: 5 €", "«\xa0Été\xa0»", "É” and é", "ääliö"])
def test_western_text_needs_no_warning(text):
    for encoding in ("cp1252", "utf-8", "utf-16", "utf-32"):
        decoded = source(text.encode(encoding))
        assert (decoded.text, decoded.doubt) == (text, None)


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf_8_file():
    assert source("Rüvü Noë".encode() + " café".encode("cp1252")).text == "Rüvü Noë café"


@pytest.mark.parametrize(("word", "encoding"), [("Стена", "cp1251"), ("基础", "gbk")])
def test_another_code_page_gets_a_warning(word, encoding, tmp_path):
    text = (SAMPLES / "single.sm").read_text().replace("none", word)
    (file := tmp_path / "a.sm").write_bytes(text.encode(encoding))
    (warning,) = read(file).warnings
    assert warning.startswith(f"{file}, line 2: ")
    assert warning.endswith("save the file as UTF-8")


def test_a_dos_file_may_be_padded_after_its_end_mark():
    assert source(b"a\r\n\x1a\0\0\x1a").text == "a\n"


def test_noise_is_binary_even_without_a_zero_byte():
    with pytest.raises(InputError, match="binary"):
        source(random.Random(0).randbytes(500).replace(b"\0", b"a")).require_text()
