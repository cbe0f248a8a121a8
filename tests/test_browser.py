"""The built book, read from disk in headless Chromium."""

import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.browser

ROOT = Path(__file__).resolve().parents[1]
HTML = ROOT / "_build/html"
CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [CONTENTS["root"], *(c["file"] for part in CONTENTS["parts"] for c in part["chapters"])]
PHONE = {"width": 390, "height": 800}
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CUT_OFF_CODE = """[...document.querySelectorAll('.cell_input pre')]
    .filter(code => code.scrollWidth > code.clientWidth).map(code => code.textContent)"""
STRANDED_PUNCTUATION = """[...document.querySelectorAll('article span.math')].filter(formula => {
    const after = formula.nextSibling, mark = document.createRange();
    if (!/^[.,;:?)]/.test(after?.nodeValue ?? '') || !formula.offsetWidth) return false;
    mark.setStart(after, 0);
    mark.setEnd(after, 1);
    return mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 5;
}).map(formula => formula.parentElement.textContent)"""


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or put its path in CHROMIUM"
    assert HTML.is_dir(), "build the book first: make book"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def page(browser):
    """A tab that blocks outside requests, and fails its test on those, lost files and errors."""
    tab, failed, errors = browser.new_page(), [], []
    tab.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    tab.on("requestfailed", lambda request: failed.append(request.url))
    tab.on("pageerror", lambda error: errors.append(error.message))
    yield tab
    tab.close()
    # From disk, Chromium refuses to preload a font, and then loads it through the style sheet.
    assert [url for url in failed if not (url.startswith("file:") and path_of(url).is_file())] == []
    assert errors == []


def path_of(url):
    return Path(url2pathname(urlsplit(url).path))


def read(page, name):
    page.goto((HTML / f"{name}.html").as_uri(), wait_until="networkidle")
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


@pytest.mark.parametrize("name", PAGES)
def test_maths_code_images_and_links(page, name):
    read(page, name)
    assert page.locator("mjx-merror").count() == 0
    # MathJax shows an unknown macro in red and does not call it an error.
    assert page.locator("mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert "$" not in "".join(page.locator("article p").all_text_contents())
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.src)") == []
    assert page.evaluate(CUT_OFF_CODE) == []
    assert page.evaluate(STRANDED_PUNCTUATION) == []
    for link in set(page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)")):
        parts = urlsplit(link)
        if parts.scheme == "file":
            target = path_of(link)
            assert target.is_file(), link
            anchor = f'id="{unquote(parts.fragment)}"'
            assert not parts.fragment or anchor in target.read_text(encoding="utf-8"), link


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_the_page_fits_and_the_menu_opens(page, name):
    page.set_viewport_size(PHONE)
    read(page, name)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    link = page.locator(".bd-sidebar-primary").get_by_text("Peaks over threshold")
    expect(link).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").click()
    expect(link).to_be_in_viewport()
