"""The manual's site, opened from a folder in Chromium, with no server and no network."""

import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import pytest
from markdown_it import MarkdownIt

# MkDocs comes with the linters, which `make test` does not install.
pytestmark = pytest.mark.slow

FIRST_RESULT = """new Promise(done => {
  const look = () => document.querySelector("#mkdocs-search-results a");
  const start = Date.now();
  setInterval(() => (look() || Date.now() - start > 60000) && done(look()?.href), 50);
})"""


@pytest.fixture(scope="module")
def site(repository, program, tmp_path_factory):
    mkdocs = program(str(Path(sys.executable).with_name("mkdocs")))
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([mkdocs, "build", "--quiet", "--site-dir", folder], cwd=repository, check=True)
    return folder


def test_a_search_for_a_line_of_a_stock_file_finds_its_page(site, browser):
    url = f"{(site / 'search.html').as_uri()}?q={quote('efficiency_creep: 0.02')}"
    browser.call("Page.navigate", url=url)
    found = browser.call("Runtime.evaluate", expression=FIRST_RESULT, awaitPromise=True)
    # The browser is shared, and this page's late request for its icon would count against the next.
    browser.call("Page.navigate", url="about:blank")
    browser.call("Runtime.evaluate", expression="0")
    assert found["result"].get("value") == f"{site.as_uri()}/stages/cpue.html#efficiency-creep"


def test_every_page_has_the_lists_tables_and_code_that_github_shows(site, repository):
    """MkDocs's Markdown is stricter about indentation and blank lines, and fails silently."""
    github, docs = MarkdownIt().enable("table"), repository / "docs"
    for page in docs.rglob("*.md"):
        expected = github.render(page.read_text(encoding="utf-8"))
        built = (site / page.relative_to(docs).with_suffix(".html")).read_text(encoding="utf-8")
        body = built.partition('itemprop="articleBody"')[2].partition("<footer>")[0]
        for tag in ("<li>", "<td", "<pre>", "<code", "<em>"):
            assert body.count(tag) == expected.count(tag), f"{page.name}: {tag}"
        assert "\\|" not in body, page.name
