"""Rewrite the search index of a built site, so that it holds prose and definitions, and no code or solutions.

The search box ranks an entry first if its `title` or `section` is the whole query. So each page, each term of
the glossary and each public name gets an entry that bears just its name.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup, Tag

GLOSSARY, REFERENCE = "guide/08_glossary.html", "guide/07_reference.html"
REFERENCE_TITLE = "API reference"
LEFT_OUT = "pre, style, script, nav, form, details, .cell-output table, .math.display, .download, .site-note"
Entry = dict[str, str]


def words(tag: Tag) -> str:
    """The text of a tag, with formulas stripped of TeX's brackets."""
    return " ".join(re.sub(r"\\[()]|[\\{}]", "", tag.get_text()).split())


def entry(href: str, title: str, section: str, text: str) -> Entry:
    return {"href": href, "title": title, "section": section, "text": text}


def glossary_terms(main: Tag) -> Iterator[Entry]:
    """An entry for each row of the glossary, which is taken out of its table."""
    for row in main.select("tbody tr"):
        href = f"{GLOSSARY}#{row.find_parent('section')['id']}"
        term, meaning = map(words, row.extract().select("td"))
        yield entry(href, f"Glossary: {term}", term, meaning)


def argument_names(main: Tag) -> Iterator[Entry]:
    """An entry for the first use of each name such as `time_limit`. A plain word is better explained elsewhere."""
    seen = {section["id"] for section in main.select("section.entry")}
    for names in main.select("section.entry dt"):
        href = f"{REFERENCE}#{names.find_parent('section')['id']}"
        for name in words(names).split(", "):
            if "_" in name and name not in seen:
                seen.add(name)
                yield entry(href, REFERENCE_TITLE, name, words(names.find_next_sibling("dd")))


def entries_of(site: Path, page: str) -> list[Entry]:
    main = BeautifulSoup((site / page).read_text(encoding="utf-8"), "html.parser").main
    full_names = {
        signature.find_parent("section")["id"]: re.match(r"(?:class )?([\w.]+)", words(signature))[1]
        for signature in main.select(".signature")
    }
    for tag in main.select(LEFT_OUT):
        tag.extract()
    terms = list(glossary_terms(main) if page == GLOSSARY else argument_names(main))
    title, sections = words(main.h1.extract()), []
    for section in reversed(main.select("section[id]")):  # inner ones first, to take them out of the outer
        anchor, heading = section["id"], words(section.find(re.compile(r"^h\d")).extract())
        text = words(section.extract())
        sections.insert(0, entry(f"{page}#{anchor}", full_names.get(anchor, title), heading, text))
    subject = re.sub(r"^(\d+\. )?(The )?", "", title)
    return [entry(page, title, subject[0].upper() + subject[1:], words(main)), *terms, *sections]


def rewrite_index(site: Path) -> None:
    index = site / "search.json"
    pages = dict.fromkeys(each["href"].partition("#")[0] for each in json.loads(index.read_bytes()))
    entries = {page: entries_of(site, page) for page in pages}
    terms = {each["section"].lower() for each in entries[GLOSSARY]}
    for each in entries[REFERENCE]:
        # A name found by both title and section would outrank the glossary. Only a plain word such as "solve"
        # needs both, and "makespan" asks for the definition.
        is_plain = re.fullmatch(r"[A-Za-z][a-z]+", each["section"]) and each["section"].lower() not in terms
        if each["title"] != REFERENCE_TITLE and not is_plain:
            each["section"] = REFERENCE_TITLE
    index.write_text(json.dumps([each for page in pages for each in entries[page]]), encoding="utf-8")
