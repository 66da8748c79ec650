from tests.support.cli import hiveplan


def test_the_examples_solve_and_never_replace_a_folder(tmp_path):
    folder = tmp_path / "mine"
    assert hiveplan("examples", folder).status == 0
    assert hiveplan("solve", folder / "pond.csv", "--evaluations", 100).status == 0
    (folder / "pond.csv").write_text("my own")
    again = hiveplan("examples", folder)
    assert (again.status, (folder / "pond.csv").read_text()) == (2, "my own")
    assert "exists already" in again.err


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    ran = hiveplan("examples", tmp_path / "absent" / "mine")
    assert ran.status == 2
    assert "mine: cannot be written" in ran.err
