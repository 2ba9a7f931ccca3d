import struct

import pytest

from disyunta.bridge.locate import own_library
from reports import awkward_problems as awkward

SMALL = ("--seed", 1, "--population", 10, "--generations", 2, "--survival", "psi", "--json")


@pytest.fixture
def report(cli, page, tmp_path):
    """Verify against our normalising stage, with ``fault`` applied to its result."""

    def verify(fault=None):
        awkward.names().save(tmp_path / "p.toml")
        words = ["--report", tmp_path / "r.html"]
        if fault:
            stages = tmp_path / "mine/+disyunta"
            stages.mkdir(parents=True)
            ours = (own_library() / "+disyunta/normalize.m").read_text().partition("%!")[0]
            wrapper = f"function n = normalize(rows)\n n = ours(rows);\n n = {fault};\nend\n"
            (stages / "normalize.m").write_text(
                wrapper + ours.replace("= normalize(", "= ours(", 1)
            )
            words += ["--reference", stages.parent]
        return cli("verify", tmp_path / "p.toml", *SMALL, *words), page(tmp_path / "r.html")

    return verify


def test_agreement_is_a_full_matrix(report):
    done, found = report()
    stages = done.json["stages"]
    assert found.rows[0] == ["problem", "survival", "seed", *stages]
    assert found.rows[1] == [
        awkward.HOSTILE.replace("\x07", "\\x07"),
        "psi",
        "1",
        *"=" * len(stages),
    ]
    assert done.json["summary"] in found.text
    assert "differing cells" not in found.text


def test_differing_cells_stand_side_by_side(report):
    done, found = report("n + eps(n) .* (n > 0)")
    assert done.status == 1
    assert dict(zip(*found.rows[:2], strict=True))["normalize"] == "≠"
    for cell in done.json["first_difference"]["cells"]:
        bits = [struct.pack(">d", value).hex() for value in cell["values"].values()]
        place = [str(cell[key]) for key in ("individual", "column", "column_name")]
        assert [*place, *cell["texts"].values(), *bits, "1"] in found.rows
    assert done.json["first_difference"]["replay"] in found.text


def test_a_table_of_the_wrong_shape(report):
    done, found = report("[n, n]")
    texts = list(done.json["first_difference"]["texts"].values())
    assert any(row[3:5] == texts for row in found.rows)
