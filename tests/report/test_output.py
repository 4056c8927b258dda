import pytest
from helpers import contents

import polece
from polece.common import files

LABELS = ["R&D 5%_a", r"$\frac{$ or $2", "=1+1", "a|b <i>*c*", "'-x", "-1"]
RESULT = polece.allocate(
    [1, 1.1, 1.2, 1.3, 1.4, 0.5], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], labels=LABELS
)


def test_labels_stay_text_in_every_format(tmp_path):
    RESULT.save(tmp_path)
    written = {
        name: content.decode(errors="replace") for name, content in contents(tmp_path).items()
    }
    assert r"R\&D 5\%\_a" in written["table.tex"]
    assert r"\$\textbackslash{}frac\{\$" in written["table.tex"]
    assert r"a\|b &lt;i>\*c\*" in written["table.md"]
    assert "\n'=1+1," in written["policies.csv"]
    assert "\n-1," in written["policies.csv"]
    assert files.read_columns(tmp_path / "policies.csv")["policy"] == LABELS


def test_files_are_the_same_bytes_each_time(tmp_path):
    RESULT.save(tmp_path / "first")
    RESULT.save(tmp_path / "second")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")


def test_nothing_is_written_unless_all_can_be(tmp_path):
    (tmp_path / "frontier.png").mkdir()
    with pytest.raises(polece.InputError, match="it is a folder"):
        RESULT.save(tmp_path)
    assert contents(tmp_path) == {}


def test_labels_in_a_figure_do_not_collide_and_the_line_touches_the_choice():
    axes = RESULT.plot().axes[0]
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) == 7
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    (line,) = (line for line in axes.lines if line.get_label() == "Line of slope k")
    (x0, y0), (x1, y1) = line.get_xydata()
    assert (y1 - y0) / (x1 - x0) == pytest.approx(RESULT.critical_value)
    assert y0 + RESULT.critical_value * (RESULT.polece.std_error - x0) == pytest.approx(
        RESULT.polece.value
    )
