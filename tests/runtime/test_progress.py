"""What progress bars leave behind, in a notebook and on a terminal."""

import io
import sys
from types import SimpleNamespace

import pytest

from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.progress import bar, notice


def lines_shown(text):
    """Return the lines as a notebook shows them: a carriage return starts to overwrite."""
    lines = []
    for written in text.split("\n"):
        line = ""
        for part in written.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.strip())
    return [line for line in lines if line]


@pytest.mark.parametrize("unit", [None, "steps"])
@pytest.mark.parametrize("total", [None, 0, 2, 3, 1000, 7.5])
@pytest.mark.parametrize("done", [0, 3])
def test_a_finished_bar_is_full_whatever_its_total_was(capsys, total, done, unit):
    with solving(progress=True), bar("Work", total, unit=unit) as advance:
        advance(done)
    (line,) = lines_shown(capsys.readouterr().err)
    assert line.startswith("Work: 100%")


def test_a_finished_bar_counts_the_work_and_not_its_estimate(capsys):
    with solving(progress=True), bar("Work", 1000, unit="steps") as advance:
        advance(3)
    assert " 3/3 " in lines_shown(capsys.readouterr().err)[0]


def test_nested_work_leaves_one_line_and_moves_no_cursor(capsys):
    with solving(progress=True), bar("Outer", 2) as advance:
        for _ in range(2):
            with bar("Inner", 1):
                advance(1)
        notice("news")
    written = capsys.readouterr().err
    assert "\x1b" not in written
    news, line = lines_shown(written)
    assert news == "tnx-crosswalk: news"
    assert line.startswith("Outer: 100%")


def test_failed_work_leaves_no_bar_and_hides_no_later_one(capsys):
    with solving(progress=True):
        with pytest.raises(KeyError), bar("Failed", 2):
            raise KeyError
        with bar("Next", 2):
            pass
    (line,) = lines_shown(capsys.readouterr().err)
    assert line.startswith("Next: 100%")


def test_a_notebook_gets_one_output_that_is_updated(monkeypatch, capsys):
    outputs = []

    def display(content, raw, display_id):
        outputs.append(content)
        return SimpleNamespace(update=lambda new, raw: content.update(new))

    ipython = SimpleNamespace(
        get_ipython=lambda: SimpleNamespace(kernel=object()),
        display=SimpleNamespace(display=display),
    )
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    with solving(progress=True), bar("Outer", 9) as advance, bar("Inner", None):
        advance(1)
    (output,) = outputs
    assert output["text/plain"].startswith("Outer: 100%")
    assert capsys.readouterr().err == ""


def test_a_terminal_shows_nested_bars_and_keeps_none(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    with solving(progress=True), bar("Outer", 2), bar("Inner", 2):
        pass
    written = terminal.getvalue()
    assert "Inner" in written
    # The cursor went up as often as down, and the line that it is on is blank.
    assert written.count("\n") == written.count("\x1b[A")
    assert lines_shown(written.rpartition("\x1b[A")[2]) == []
