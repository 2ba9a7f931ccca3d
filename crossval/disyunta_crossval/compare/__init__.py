"""``compare``: any Octave program against its Python translation. See docs/compare.md."""
