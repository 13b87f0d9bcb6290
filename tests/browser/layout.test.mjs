// Tests that the workbench is readable in a window that is 1024 pixels wide.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openWorkbench, projectFiles } from "./views.mjs";

/** The elements that match the selector and are narrower than their content. */
function overflowing(page, selector) {
  return page
    .locator(selector)
    .evaluateAll((elements) =>
      elements
        .filter((element) => element.clientWidth > 0 && element.scrollWidth > element.clientWidth + 1)
        .map((element) => `${element.tagName}.${element.className}`),
    );
}

const LAYOUT_SELECTOR =
  "html, header, main, .pane, .top, .tabs, .bar, .figures, .view, .heading, .step-status, .details";

test("no view overflows at 1024 pixels, and the panes can be resized", async (context) => {
  const tab = await openWorkbench(context, {}, "german");
  const { page } = tab;
  await tab.typeSentence("der Hund sieht die Katze");
  for (const view of ["Sentence", "Report", "Chart", "Recursive descent", "Shift-reduce"]) {
    await tab.selectTab(view);
    if (await page.getByRole("button", { name: "Step", exact: true }).isVisible()) await tab.press("Step");
    assert.deepEqual(await overflowing(page, LAYOUT_SELECTOR), [], view);
  }

  const drag = async (name, dx, dy) => {
    const { x, y, width, height } = await page.getByRole("separator", { name }).first().boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2 + dx, y + height / 2 + dy);
    await page.mouse.up();
  };
  const size = (selector) => page.locator(selector).boundingBox();
  const [views, moves] = [await size(".views"), await size(".moves")];
  await drag("Width of", -150, 0);
  await drag("Height of the moves", 0, -100);
  assert.ok(Math.abs((await size(".views")).width - views.width - 150) < 5);
  assert.ok(Math.abs((await size(".moves")).height - moves.height - 100) < 5);
  assert.deepEqual(await overflowing(page, LAYOUT_SELECTOR), []);
  await tab.checkAccessibility();
});

test("a chart cell shows the whole exponent beside a long category", async (context) => {
  const name = "NP-SBJ-with-a-long-annotation";
  const grammar = `S -> ${name} ${name} [1.0]\n${name} -> 'a' [0.000000000123] | 'b' [0.999999999877]\n`;
  const tab = await openWorkbench(context, projectFiles(grammar, "a a\n"));
  await tab.selectTab("Chart");
  assert.deepEqual(await tab.texts(".chart small"), [" 1.51e-20", " 1.23e-10", " 1.23e-10"]);
  const cutOff = await tab.page.locator(".chart small, .product span").evaluateAll((numbers) =>
    numbers.filter((number) => {
      const { right, top, height } = number.getBoundingClientRect();
      return document.elementFromPoint(right - 2, top + height / 2) !== number;
    }),
  );
  assert.equal(cutOff.length, 0);
  assert.deepEqual(await overflowing(tab.page, ".details"), []);
});

test("the features in a tree are readable, and Fit still shows the whole tree", async (context) => {
  const tab = await openWorkbench(context, {}, "german");
  await tab.typeSentence("der Hund sieht die Katze");
  for (const width of [1024, 1440]) {
    await tab.page.setViewportSize({ width, height: 768 });
    const sizes = await tab.page
      .locator(".viewport text")
      .evaluateAll((texts) =>
        texts.map((text) => Number.parseFloat(getComputedStyle(text).fontSize) * text.getCTM().a),
      );
    assert.ok(sizes.length > 30 && Math.min(...sizes) > 10.9, `${Math.min(...sizes)} pixels`);
  }
  await tab.press("Fit");
  const viewport = await tab.page.locator(".viewport").boundingBox();
  const tree = await tab.page.locator(".viewport svg > g").boundingBox();
  assert.ok(tree.x >= viewport.x && tree.x + tree.width <= viewport.x + viewport.width);
  assert.ok(tree.y >= viewport.y && tree.y + tree.height <= viewport.y + viewport.height);
});

test("tree.tex compiles on its own", async (context) => {
  const grammar = "S -> N[NUM=sg] V\nN[NUM=sg] -> 'Kim_&_Co' | 'Jörg' | 'Иван'\nV -> 'left'\n";
  const tab = await openWorkbench(context, projectFiles(grammar, "Kim_&_Co left\n"));
  for (const [subject, engine] of [
    ["Kim_&_Co", "pdflatex"],
    ["Jörg", "pdflatex"],
    ["Иван", "lualatex"],
  ]) {
    await tab.typeSentence(`${subject} left`);
    const [download] = await Promise.all([tab.page.waitForEvent("download"), tab.press("LaTeX")]);
    const source = join(tab.site.parentFolder, "tree.tex");
    await download.saveAs(source);
    assert.ok(readFileSync(source, "utf8").startsWith(`% !TeX program = ${engine}\n`));
    const options = { cwd: tab.site.parentFolder, encoding: "utf8" };
    const { status, stdout } = spawnSync(engine, ["-interaction=nonstopmode", "-halt-on-error", "tree.tex"], options);
    assert.equal(status, 0, stdout);
    assert.doesNotMatch(stdout, /Missing character/);
    assert.ok(existsSync(join(tab.site.parentFolder, "tree.pdf")));
  }
});
