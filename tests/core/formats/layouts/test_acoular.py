import pytest

from layout_files import POSITIONS, acoular
from lobelab import InputError
from lobelab.formats import read_layout

TEXT = acoular(POSITIONS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_positions_are_in_meters(encoding):
    table = read_layout(f"\n{TEXT}".encode(encoding))
    assert table.positions.tolist() == POSITIONS.tolist()
    assert (table.unit, table.unit_is_assumed) == ("m", False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("-1.25", "oops"), 'line 4: "oops" in column "x"'),
        (TEXT.replace(' z="-0.75"', ""), "line 5: this <pos> has x, y"),
        (TEXT[:-5], "line 7: the XML is broken"),
        ("<html><body/></html>", "no <pos"),
        ('<!DOCTYPE a [<!ENTITY b "1">]><a><pos x="&b;" y="0"/></a>', "entities"),
        ("<a>" * 1000, "nests"),
    ],
    ids=range(6),
)
def test_a_broken_file_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_layout(text.encode())


def test_an_external_definition_is_not_opened(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST pos z CDATA "9">')
    text = f'<!DOCTYPE a SYSTEM "{tmp_path / "a.dtd"}"><a><pos x="1" y="2"/></a>'
    assert read_layout(text.encode()).positions.tolist() == [[1, 2, 0]]
