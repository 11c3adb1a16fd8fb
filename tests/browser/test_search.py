"""The search box finds a definition or a lesson first, and the reference for a public name."""

import json

import pytest
from playwright.sync_api import expect

from browsing import SITE

GLOSSARY, REFERENCE = "guide/08_glossary.html", "guide/07_reference.html"
FIRST_HITS = {
    "no-idle": GLOSSARY,
    "no idle": GLOSSARY,
    "no-wait": GLOSSARY,
    "blocking": GLOSSARY,
    "makespan": GLOSSARY,
    "critical path": GLOSSARY,
    "lower bound": GLOSSARY,
    "changeover": GLOSSARY,
    "due date": GLOSSARY,
    "Gilmore": GLOSSARY,
    "Johnson's rule": (GLOSSARY, "paper/02_two_machines.html"),
    "Theorem 1": "paper/03_networks.html",
    "duality": "paper/05_duality.html",
    "travelling salesman": "paper/06_tsp.html",
    "errata": "paper/11_errata.html",
    "install": "index.html",
    "Excel": "guide/02_file_formats.html",
    "command line": "guide/04_command_line.html",
    "solve": f"{REFERENCE}#solve",
    "fs.solve": f"{REFERENCE}#solve",
    "fs.makespan": f"{REFERENCE}#makespan",
    "time_limit": f"{REFERENCE}#solve",
    "lower_bound": f"{REFERENCE}#lower_bound",
    "Schedule.plot": f"{REFERENCE}#Schedule-plot",
}


def first_hit(page, site, query):
    page.goto(site + "guide/03_saving.html")
    page.get_by_role("searchbox").fill(query)
    return page.locator(".search-result").first


@pytest.mark.parametrize(("query", "start"), FIRST_HITS.items(), ids=FIRST_HITS)
def test_the_first_hit(tab, site, query, start):
    assert first_hit(tab, site, query).evaluate("hit => hit.href").removeprefix(site).startswith(start)


def test_a_hit_shows_the_definition_and_leads_to_it(page, site):
    hit = first_hit(page, site, "no-idle")
    expect(hit).to_contain_text("goes from job to job without a pause")
    hit.click()
    expect(page.locator("section:target")).to_contain_text("goes from job to job without a pause")


def test_the_index_holds_no_code_and_no_internals():
    entries = json.loads((SITE / "search.json").read_bytes())
    pages = {entry["href"].partition("#")[0] for entry in entries}
    others = {page for page in pages if not page.startswith(("paper/", "guide/", "theory/"))}
    assert others == {"index.html", "solvers/01_solve.html"}
    assert not [entry["href"] for entry in entries if "import numpy" in entry["text"]]
