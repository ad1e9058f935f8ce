"""The other tests rely on `visit` to notice a page's faults."""

import pytest


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("<script>console.error('logged')</script>", "logged"),
        ("<script>throw Error('thrown')</script>", "thrown"),
        ("<script src='other.js'></script>", "request for .*other.js"),
    ],
)
def test_a_faulty_page_fails(visit, tmp_path, body, fault):
    (tmp_path / "other.js").touch()
    (tmp_path / "page.html").write_text(f"<body data-ready>text{body}</body>")
    with pytest.raises(AssertionError, match=fault), visit(tmp_path / "page.html"):
        pass


def test_axe_notices_a_fault(visit, tmp_path, serious_findings):
    (tmp_path / "page.html").write_text("<html lang=en><title>t</title><body data-ready><button></button></body>")
    with visit(tmp_path / "page.html") as page:
        assert [name for name, _ in serious_findings(page)] == ["button-name"]
