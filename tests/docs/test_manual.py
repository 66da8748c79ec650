import re

import pytest

from hiveplan import limits
from tests.support.shared import CHECKOUT

PAGES = sorted([*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/*.md")])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"\((docs/[\w-]+\.md)", (CHECKOUT / "README.md").read_text("utf-8"))
    assert set(listed) == {f"docs/{page.name}" for page in CHECKOUT.glob("docs/*.md")}


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w-]+\.md$", (CHECKOUT / "mkdocs.yml").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in CHECKOUT.glob("docs/*.md"))


def test_every_limit_is_stated():
    page = (CHECKOUT / "docs" / "limits.md").read_text("utf-8")
    stated = {
        name: int(number.replace(",", "")) * (2**20 if megabytes else 1)
        for name, number, megabytes in re.findall(r"\| `([A-Z_]+)` \| ([\d,]+)( MB)? \|", page)
    }
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}
