"""Rewrite the search index of a built site, so that it holds prose and definitions, and no code or solutions.

The search box ranks an entry first if its `section` is the whole query. So each term of the glossary and each
argument in the reference gets an entry of its own. Where several have one name, the glossary's comes first.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup, Tag

GLOSSARY, REFERENCE = "guide/08_glossary.html", "guide/07_reference.html"
LEFT_OUT = "pre, style, script, nav, form, details, .cell-output table, .math.display, .download, .site-note"
Entry = dict[str, str]


def words(tag: Tag) -> str:
    """The text of a tag, with formulas stripped of TeX's brackets."""
    return " ".join(re.sub(r"\\[()]|[\\{}]", "", tag.get_text()).split())


def entry(href: str, title: str, section: str, text: str) -> Entry:
    return {"href": href, "title": title, "section": section, "text": text}


def definitions(page: str, section: Tag) -> Iterator[tuple[str, str]]:
    """The terms that a section defines, each with its meaning."""
    if page == GLOSSARY:
        for row in section.select("tbody tr"):
            term, meaning = row.extract().select("td")
            yield words(term), words(meaning)
    if page == REFERENCE:
        for terms in section.select("dt"):
            for term in words(terms).partition("(")[0].split(", "):
                if "_" in term:  # a plain word is better explained elsewhere
                    yield term, words(terms.find_next_sibling("dd"))


def entries_of(site: Path, page: str) -> list[Entry]:
    main = BeautifulSoup((site / page).read_text(encoding="utf-8"), "html.parser").main
    for tag in main.select(LEFT_OUT):
        tag.extract()
    title, found = words(main.h1.extract()), []
    for section in reversed(main.select("section[id]")):  # inner ones first, to take them out of the outer
        href, heading = f"{page}#{section['id']}", words(section.find(re.compile(r"^h\d")).extract())
        where = f"{title}: {heading}" if page == REFERENCE else title
        terms = [entry(href, where, term, meaning) for term, meaning in definitions(page, section)]
        found = [entry(href, title, heading, words(section.extract())), *terms, *found]
    return [entry(page, title, "", words(main)), *found]


def rewrite_index(site: Path) -> None:
    index = site / "search.json"
    pages = dict.fromkeys(each["href"].partition("#")[0] for each in json.loads(index.read_bytes()))
    entries = {page: entries_of(site, page) for page in pages}
    terms = {each["section"].lower() for each in entries[GLOSSARY]}
    for each in entries[REFERENCE]:
        if each["section"] and each["section"].lower() in terms:
            each["section"] += " (in Python)"
    index.write_text(json.dumps([each for page in pages for each in entries[page]]), encoding="utf-8")
