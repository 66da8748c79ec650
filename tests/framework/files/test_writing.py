import errno
import os
import stat

import pytest

from hiveplan import InputError
from hiveplan.files.writing import check_writable, write_atomically


def test_a_file_is_replaced_and_keeps_its_permissions(tmp_path):
    (file := tmp_path / "out.txt").write_text("old")
    file.chmod(0o600)
    write_atomically(file, "né")
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == ("né".encode(), 0o600)
    assert list(tmp_path.iterdir()) == [file]


def test_a_link_is_followed(tmp_path):
    (link := tmp_path / "link").symlink_to(tmp_path / "real")
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"


def test_a_pipe_is_written_to():
    reading, writing = os.pipe()
    check_writable(f"/dev/fd/{writing}")
    write_atomically(f"/dev/fd/{writing}", "through")
    os.close(writing)
    with os.fdopen(reading) as pipe:
        assert pipe.read() == "through"


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failure_leaves_the_old_file_and_no_litter(failure, seen, tmp_path, monkeypatch):
    def fail(_):
        raise failure

    (file := tmp_path / "out.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(file, "new")
    assert file.read_text() == "old"
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize(
    ("name", "cause"), [("", "it is a folder"), ("no/out", "No such file"), ("x" * 300, "too long")]
)
def test_an_unwritable_destination_is_found_beforehand(name, cause, tmp_path):
    with pytest.raises(InputError, match=f"cannot be written: .*{cause}"):
        check_writable(tmp_path / name)


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (file := tmp_path / "out.txt").write_text("old")
    # Permission bits do not bind root, who may be running the tests.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="read-only"):
        write_atomically(file, "new")
    assert file.read_text() == "old"
