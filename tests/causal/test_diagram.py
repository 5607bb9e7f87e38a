from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.causal.diagram.layout import FONT_SIZES, Branch, lay_out
from apps.causal.diagram.svg import fishbone_svg
from tests.causal.fishbones import EFFECT, crowded, overlapping

texts = st.one_of(
    st.text(min_size=1, max_size=200),
    st.text("Wi 漢", min_size=60, max_size=200),
    st.sampled_from(["x", "People", "W" * 200]),
)
fields = {"text": texts, "count": st.sampled_from([0, 7, 123_456]), "leading": st.booleans()}
branches = st.recursive(
    st.builds(Branch, **fields),
    lambda below: st.builds(Branch, children=st.lists(below, max_size=4), **fields),
    max_leaves=8,
)


def box(label):
    return label.left, label.top, label.left + label.width, label.top + label.height


def crosses(line, label, margin=0.01):
    """Clips the line to the label's box, one axis at a time."""
    left, top, right, bottom = box(label)
    enters, leaves = 0, 1
    for start, end, low, high in ((line.x1, line.x2, left, right), (line.y1, line.y2, top, bottom)):
        low, high = low + margin, high - margin
        if start != end:
            first, last = sorted((edge - start) / (end - start) for edge in (low, high))
            enters, leaves = max(enters, first), min(leaves, last)
        elif not low < start < high:
            return False
    return enters < leaves


def lines_cross(one, other):
    def sides(line, points):
        (xa, ya), (xb, yb) = points
        dx, dy = line.x2 - line.x1, line.y2 - line.y1
        return (dx * (ya - line.y1) - dy * (xa - line.x1)) * (dx * (yb - line.y1) - dy * (xb - line.x1))

    return all(sides(a, [(b.x1, b.y1), (b.x2, b.y2)]) < -0.01 for a, b in ((one, other), (other, one)))


def assert_legible(drawing):
    assert overlapping([box(label) for label in drawing.labels]) == []
    assert [
        label.lines for label in drawing.labels if any(crosses(line, label) for line in drawing.lines)
    ] == []
    assert [pair for pair in combinations(drawing.lines, 2) if lines_cross(*pair)] == []


@pytest.mark.parametrize("lengths", [(5, 20), (45, 100), (190, 200)])
def test_six_bones_and_sixty_causes_on_four_levels_neither_overlap_nor_cross(lengths):
    drawing = lay_out(EFFECT, crowded(*lengths))
    assert sum(label.kind == "cause" for label in drawing.labels) == 60
    assert_legible(drawing)


@given(texts, st.lists(branches, max_size=7))
def test_no_tree_makes_labels_overlap(effect, bones):
    assert_legible(lay_out(effect, bones))


def test_the_longest_chain_stays_legible():
    chain = Branch("The root of it all " * 10, count=3)
    for level in range(11):
        chain = Branch("Because " * (1 + level % 3 * 9), [chain])
    assert_legible(lay_out("Deep", [chain, chain, chain]))


def test_the_crowded_diagram_prints_on_one_page_in_at_least_six_point_type():
    assert lay_out(EFFECT, crowded()).scale_on_page() * FONT_SIZES["cause"] * 72 / 96 >= 6


def test_every_word_reaches_the_svg_as_text():
    words = '<script>alert(1)</script> & "quotes" ]]> Größe 漢字 ' + "W" * 90
    svg = ElementTree.fromstring(fishbone_svg("A\x0bB", [Branch("Bone", [Branch(words)])]))
    written = "".join(element.text for element in svg.iterfind(".//{*}text"))
    assert written.replace(" ", "") == f"Bone{words}AB".replace(" ", "")
    assert svg.find(".//{*}script") is None
