// Tests the HTML report in headless Chromium. The PARSEWRIGHT environment variable is the path of the program.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "report-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-background-networking"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

function parsewright(...args) {
  const result = spawnSync(process.env.PARSEWRIGHT, args, { cwd: folder });
  assert.ok(result.status <= 1, String(result.stderr));
}

function write(files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

function open(grammar, suite) {
  write({ "g.cfg": grammar, "s.txt": suite });
  return openReport("eval", "g.cfg", "s.txt", "--parsers", "earley,cky");
}

// Opens a command's HTML report, and collects console messages, errors and requests for other resources.
async function openReport(...command) {
  parsewright(...command, "--format", "html", "-o", "report.html");
  const [page, errors, url] = [await browser.newPage(), [], pathToFileURL(join(folder, "report.html")).href];
  page.on("console", (message) => errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => request.url() === url || errors.push(request.url()));
  await page.goto(url);
  return { page, errors, sentences: () => page.locator(".open").allTextContents() };
}

test("the table filters, sorts and opens, and markup in the input is escaped", async () => {
  const hostile = ["<script>window.hit=1</script>", "</text></svg></template><img/src=x/onerror=hit=1>", "&amp;%\\"];
  const { page, errors, sentences } = await open(
    `S -> S S | <<img\\>>\n<<img\\>> -> 'a' | ${hostile.map((word) => `'${word}'`).join(" | ")} # </code><img>`,
    `["><img>]\n${hostile.join(" ")}\na\n[other]\na a\nTrue: a <img>\n`,
  );
  await page.fill("#search", "WINDOW");
  assert.deepEqual(await sentences(), [hostile.join(" ")]);
  await page.locator(".open").focus();
  await page.keyboard.press("Enter");
  const drawn = await page.locator(".detail svg text").allTextContents();
  assert.ok(
    [...hostile, "<img>"].every((text) => drawn.includes(text)),
    String(drawn),
  );
  assert.equal(await page.locator(".detail svg").count(), 2);

  await page.fill("#search", "");
  await page.selectOption("#phenomenon", '"><img>');
  assert.equal((await sentences()).length, 2);
  await page.selectOption("#phenomenon", "");
  await page.getByRole("button", { name: "Words" }).click();
  assert.deepEqual(await sentences(), ["a", "a a", "a <img>", hostile.join(" ")]);
  await page.selectOption("#kind", "attention");
  await page.click(".open");
  assert.match(await page.textContent(".detail"), /Word 2, `<img>`, is not in the grammar/);

  assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 1]);
  assert.equal(await page.evaluate(() => window.hit), undefined);
  const backgroundColor = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await backgroundColor();
  await page.click("#theme");
  assert.notEqual(await backgroundColor(), light);
  assert.deepEqual(errors, []);
});

test("five thousand sentences show a page at a time, and say what is left out", async () => {
  const suite = Array.from(
    { length: 5000 },
    (_, index) => `${"a ".repeat(1 + (index % 12))}${index % 10 ? "" : `w${index}`}`,
  );
  const { page, errors, sentences } = await open("S -> S S | 'a'", suite.join("\n"));
  assert.equal((await sentences()).length, 100);
  await page.click("#more");
  assert.equal((await sentences()).length, 600);
  await page.fill("#search", "w4990");
  assert.equal((await sentences()).length, 1);
  assert.match(await page.textContent("#left-out"), /200 failures are explained, which leaves 300/);
  assert.deepEqual(errors, []);
});

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

// A change that loses 70 sentences, changes 8 trees, leaves 40 included rules unused and fails two gates.
function failingReport() {
  const nouns = numbered(70, (index) => `N -> 'noun${index}'`);
  const adverbs = numbered(8, (index) => `adverb${index}`);
  const unused = numbered(40, (index) => `V -> 'verb${index}'`);
  const grammar = (adverb) =>
    `S -> N V | S S | ${adverb}\n%include "the words.cfg"\n${adverb} -> '${adverbs.join("' | '")}'`;
  const suite = [
    ...numbered(70, (index) => `True: noun${index} runs`),
    ...adverbs,
    "Kim runs Kim runs Kim runs",
    "Kim",
    "True: u1 u2 u3 u4 u5 u6 u7",
    `True: ${"Donaudampfschifffahrt".repeat(4)} runs`,
  ];
  const words = ["N -> 'Kim'", "V -> 'runs'", ...unused];
  write({
    "g.cfg": grammar("Old"),
    "the words.cfg": [...words, ...nouns].join("\n"),
    "s.txt": ["Kim verb0", ...suite].join("\n"),
  });
  parsewright("eval", "g.cfg", "s.txt", "--save", "base.jsonl");
  write({ "g.cfg": grammar("New"), "the words.cfg": words.join("\n"), "s.txt": suite.join("\n") });
  const gates = ["--baseline", "base.jsonl", "--max-parses", "1", "--min-coverage", "90"];
  return openReport("eval", "g.cfg", "s.txt", "--parsers", "all", ...gates);
}

function englishReport() {
  const english = fileURLToPath(new URL("../../corpora/english", import.meta.url));
  return openReport("eval", join(english, "grammar.cfg"), english, "--parsers", "all");
}

function openEverything(page) {
  return page.evaluate(() => {
    while (!document.getElementById("more").hidden) document.getElementById("more").click();
    for (const row of document.querySelectorAll(".open[aria-expanded=false]")) row.click();
    for (const details of document.querySelectorAll("details")) details.open = true;
  });
}

// Checks that each link leads to the text of the line that it names, and returns the names of the linked files.
async function checkLinks(page) {
  await openEverything(page);
  const { links, unlinked } = await page.evaluate(() => {
    const links = [...document.querySelectorAll("main a[href^='#file']")];
    const copy = document.querySelector("main").cloneNode(true);
    for (const element of copy.querySelectorAll("a, code")) element.remove();
    return {
      links: links.map((link) => [link.textContent, document.querySelector(`${link.hash} code`)?.textContent]),
      unlinked: copy.textContent.match(/\S+\.(cfg|txt|ptb):\d+/g),
    };
  });
  assert.equal(unlinked, null);
  const files = new Set();
  for (const [location, linkedText] of links) {
    const [, file, line] = location.match(/^(.*):(\d+)$/);
    assert.equal(linkedText, readFileSync(resolve(folder, file), "utf8").split("\n")[line - 1], location);
    files.add(file.split("/").at(-1));
  }
  return [...files].sort();
}

async function assertOnScreen(locator) {
  assert.ok(await locator.isVisible());
  const { y } = await locator.boundingBox();
  assert.ok(y > -1 && y < locator.page().viewportSize().height, String(y));
}

test("each location links to its line, and a corpus line to its sentence", async () => {
  assert.deepEqual(await checkLinks((await englishReport()).page), [
    "grammar.cfg",
    "lexicon.cfg",
    "long.txt",
    "suite.txt",
    "trees.ptb",
  ]);
  const { page, errors } = await failingReport();
  await page.fill("#search", "adverb");
  await page.locator(".verdict a").click();
  assert.equal(await page.textContent(":target code"), "Kim runs Kim runs Kim runs");
  await assertOnScreen(page.locator(":target"));
  await page.click(":target a");
  await assertOnScreen(page.locator(".detail"));
  assert.match(await page.textContent(".detail"), /^s\.txt:79/);
  // The removed sentence has no link, because its former line now contains a different sentence.
  assert.equal(await page.locator("#baseline li", { hasText: "Kim verb0" }).locator("a").count(), 0);
  assert.deepEqual(await checkLinks(page), ["g.cfg", "s.txt", "the words.cfg"]);
  assert.deepEqual(errors, []);
});

test("a link reaches a line far down a long file, and a sentence of a saved shard", async () => {
  const { page } = await open(`S -> 'a'\n${"# filler\n".repeat(4000)}S -> 'b'`, `${"# filler\n".repeat(4000)}a\nc`);
  await page.getByRole("link", { name: "g.cfg:4002" }).click();
  await assertOnScreen(page.locator(":target"));
  assert.deepEqual(await checkLinks(page), ["g.cfg", "s.txt"]);
  parsewright("eval", "g.cfg", "s.txt", "--shard", "1/1", "--save", "run.jsonl");
  assert.deepEqual(await checkLinks((await openReport("merge", "run.jsonl")).page), ["s.txt"]);
});

test("each truncated list expands, and the failures come before the timings", async () => {
  const { page } = await failingReport();
  const lastLost = page.locator("#baseline li", { hasText: "noun69 runs" });
  assert.ok(!(await lastLost.isVisible()));
  await page.locator("#baseline summary", { hasText: "60 more" }).click();
  assert.ok(await lastLost.isVisible());
  assert.equal(await page.locator("#baseline h3").first().textContent(), "Lost (70)");

  await openEverything(page);
  assert.equal(await page.locator("#baseline pre").count(), 8);
  assert.equal(await page.locator("#mend li", { hasText: /noun\d+ runs/ }).count(), 70);
  assert.equal(await page.locator("#mend td", { hasText: /V -> 'verb\d+'/ }).count(), 40);
  assert.match(await page.innerText("#mend"), /unknown words: u1, u2, u3, u4, u5, u6, u7/);
  assert.doesNotMatch(await page.innerText("body"), /and [\d,]+ more|--all/);
  const sections = await page.locator("section").evaluateAll((all) => all.map((section) => section.id));
  assert.deepEqual(sections.slice(0, 5), ["baseline", "mend", "coverage", "ambiguity", "time"]);
});

// A report with a name that crowds a table's other columns, and a name that is wider than any screen.
function longNamesReport() {
  const names = ["subcategorisation_of_ditransitives", "Donaudampfschifffahrt".repeat(6)];
  const rules = names.map((name) => `S -> ${name}\n${name} -> 'b'`);
  const suite = names.map((name) => `[${name}]\na a a\n*a\nTrue: ${name}`);
  return open(`S -> S S | 'a'\n${rules.join("\n")}`, suite.join("\n"));
}

// Returns the words and file names that are broken across lines although they would fit in half of the screen.
function brokenWords() {
  const broken = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (text.parentElement.closest("svg, script")) continue;
    for (const { 0: word, index } of text.data.matchAll(/[\w.:]+/g)) {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      const parts = [...range.getClientRects()];
      const width = parts.reduce((sum, part) => sum + part.width, 0);
      if (parts.some((part) => part.top !== parts[0].top) && width < innerWidth / 2) broken.push(word);
    }
  }
  return broken;
}

function offScreen() {
  return [...document.querySelectorAll("body *:not(svg *)")]
    .filter((element) => element.getBoundingClientRect().right > innerWidth)
    .map((element) => element.outerHTML.slice(0, 100));
}

test("on a narrow screen nothing overflows, and no word is broken", async () => {
  for (const make of [failingReport, englishReport, longNamesReport]) {
    const { page } = await make();
    await openEverything(page);
    for (const width of [360, 400, 768]) {
      await page.setViewportSize({ width, height: 800 });
      const where = `${make.name} at ${width} px`;
      assert.deepEqual({ where, outside: (await page.evaluate(offScreen)).slice(0, 3) }, { where, outside: [] });
      assert.deepEqual({ where, broken: (await page.evaluate(brokenWords)).slice(0, 3) }, { where, broken: [] });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, where);
    }
  }
});

test("right-to-left words stay under their tags, and apart from the figures beside them", async () => {
  const { page } = await open("S -> N V\nN -> 'חתול'\nV -> 'ישן'", "2 : חתול ישן");
  await page.click(".open");
  const centre = async (text) => {
    const { x, width } = await page.locator(".detail svg text").getByText(text, { exact: true }).boundingBox();
    return x + width / 2;
  };
  assert.ok(Math.abs((await centre("N")) - (await centre("חתול"))) < 3);
  assert.ok(Math.abs((await centre("V")) - (await centre("ישן"))) < 3);
  const location = await page.locator("#mend li a").boundingBox();
  const words = await page.locator("#mend li bdi").boundingBox();
  assert.ok(words.x > location.x + location.width && words.x < location.x + location.width + 15);
});
