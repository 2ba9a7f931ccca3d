import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

TAGS = """html head meta title style body header main footer p h1 h2 h3 span dl div dt dd figure img
figcaption table thead tbody tr th td details summary pre cite code"""


class Page(HTMLParser):
    """A page's text, its table rows, and the texts in each of its pictures.

    Reading one checks that it has only our own tags and refers to nothing outside itself.
    """

    def __init__(self, path):
        super().__init__()
        self.text, self.rows, self.pictures, self._in_cell = "", [], [], False
        source = path.read_text("utf-8")
        assert not any(outside in source for outside in ("://", "url(", "@import"))
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        assert tag in TAGS.split()
        attributes = dict(attributes)
        assert set(attributes) <= {
            "lang", "charset", "name", "content", "http-equiv", "class", "colspan", "src", "alt",
            "open",
        }  # fmt: skip
        if tag == "img":
            kind, data = attributes["src"].split(",")
            assert (kind, bool(attributes["alt"])) == ("data:image/svg+xml;base64", True)
            svg = ElementTree.fromstring(base64.b64decode(data))
            self.pictures.append([each.text for each in svg.findall(".//{*}text")])
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


@pytest.fixture
def page():
    return Page
