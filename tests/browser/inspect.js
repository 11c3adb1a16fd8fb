// Runs in a loaded page, and returns its faults and its links.
async (isLesson = true) => {
  const faults = [];
  const all = (selector) => [...document.querySelectorAll(selector)];
  const report = (kind, detail) => faults.push(`${kind}: ${detail.trim().slice(0, 120)}`);

  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const closed = (window.foldsClosedAtFirst ??= all("details.solution:not([open])"));
  all("details").forEach((fold) => (fold.open = true));

  for (const image of all("img")) {
    await image.decode().catch(() => report("missing image", image.src));
    if (!image.alt.trim()) report("no alt text", image.outerHTML);
  }

  // MathJax draws an unknown command in red, and marks any other error.
  for (const error of all('[data-mjx-error], mjx-container [data-mml-node="mtext"][fill="red"]')) {
    report("maths error", error.dataset.mjxError ?? error.closest("mjx-container").textContent);
  }

  // Code and tables of output may hold dollar signs and backslashes. Prose may not.
  const verbatim = "pre, code, script, style, mjx-container, .mathjax_ignore";
  const tex = /\\[([]|\\[a-zA-Z]{2,}|\$\$|\$[^\s$]([^$]*[^\s$])?\$(?!\d)|[_^]\{/;
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { data, parentElement } = texts.currentNode;
    if (tex.test(data) && !parentElement.closest(verbatim)) report("raw TeX", data);
    if (data.includes(":::") && !parentElement.closest(verbatim)) report("raw markup", data);
  }

  for (const output of all(".cell-output")) {
    const widget = /^\s*(\w*Box|Explorer|interactive)\(children=|^\s*(Output|\w+Slider|\w+Progress)\(/;
    if (widget.test(output.textContent) || output.querySelector('script[type*="jupyter.widget"]')) {
      report("dead widget", output.textContent);
    }
  }

  // Something wide is fine in a box of its own that scrolls. It must not widen the page, or be cut off.
  const { clientWidth, scrollWidth } = document.documentElement;
  const scrolls = (box) => box && (/auto|scroll/.test(getComputedStyle(box).overflowX) || scrolls(box.parentElement));
  const wide = all("main *:not(mjx-container *)").find(
    (element) => element.getBoundingClientRect().right > clientWidth + 1 && !scrolls(element.parentElement),
  );
  if (wide || scrollWidth > clientWidth) report("overflow", `${scrollWidth}px, ${wide?.outerHTML ?? "the page"}`);

  // On a desktop no formula may need scrolling sideways, nor may a lesson's code or output. Code never wraps.
  if (clientWidth >= 1280) {
    const code = isLesson ? ", .cell-output, .cell-output-display, pre, div.sourceCode" : "";
    for (const box of all(`main :is(.math.display${code})`)) {
      if (box.scrollWidth > box.clientWidth + 1) report("cut off", box.textContent);
    }
  }
  for (const code of all("pre.sourceCode")) {
    if (/pre-wrap|normal/.test(getComputedStyle(code.querySelector("code span") ?? code).whiteSpace)) {
      report("wrapped code", code.textContent);
    }
  }

  // After an exercise's question and its stub, all up to the next heading belongs in one closed fold.
  const isStub = (cell) => cell.textContent.includes("...") && !cell.querySelector(".cell-output");
  for (const heading of all("main h3").filter((h) => h.textContent.startsWith("Exercise"))) {
    const parts = [...heading.parentElement.children];
    const fold = parts.at(-1);
    if (!closed.includes(fold) || parts.some((part) => part.matches(".cell") && !isStub(part))) {
      report("open answer", heading.textContent);
    }
  }

  return { faults, links: [...new Set([...document.links].map((link) => link.href))] };
}
