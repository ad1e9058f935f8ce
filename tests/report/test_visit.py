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
