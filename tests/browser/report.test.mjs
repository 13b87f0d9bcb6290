// The HTML report in headless Chromium. PARSEWRIGHT names the program.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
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

// Opens the report of a grammar and a suite, and gathers every error and every request for anything else.
async function open(grammar, suite) {
  writeFileSync(join(folder, "g.cfg"), grammar);
  writeFileSync(join(folder, "s.txt"), suite);
  const flags = ["--parsers", "earley,cky", "--format", "html", "-o", "report.html"];
  const made = spawnSync(process.env.PARSEWRIGHT, ["eval", "g.cfg", "s.txt", ...flags], { cwd: folder });
  assert.ok(made.status <= 1, String(made.stderr));
  const [page, trouble, url] = [await browser.newPage(), [], pathToFileURL(join(folder, "report.html")).href];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => request.url() === url || trouble.push(request.url()));
  await page.goto(url);
  return { page, trouble, sentences: () => page.locator(".open").allTextContents() };
}

test("the table filters, sorts and opens, and hostile text stays text", async () => {
  const hostile = ["<script>window.hit=1</script>", "</text></svg></template><img/src=x/onerror=hit=1>", "&amp;%\\"];
  const { page, trouble, sentences } = await open(
    `S -> S S | <<img\\>>\n<<img\\>> -> 'a' | ${hostile.map((word) => `'${word}'`).join(" | ")} # </code><img>`,
    `["><img>]\n${hostile.join(" ")}\na\n[other]\na a\nTrue: a <img>\n`,
  );
  await page.fill("#search", "WINDOW");
  assert.deepEqual(await sentences(), [hostile.join(" ")]);
  await page.locator(".open").focus();
  await page.keyboard.press("Enter");
  const drawn = await page.locator(".detail svg text").allTextContents();
  assert.ok([...hostile, "<img>"].every((text) => drawn.includes(text)), String(drawn));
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
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await paper();
  await page.click("#theme");
  assert.notEqual(await paper(), light);
  assert.deepEqual(trouble, []);
});

test("five thousand sentences show a page at a time, and say what is left out", async () => {
  const suite = Array.from({ length: 5000 }, (_, at) => `${"a ".repeat(1 + (at % 12))}${at % 10 ? "" : `w${at}`}`);
  const { page, trouble, sentences } = await open("S -> S S | 'a'", suite.join("\n"));
  assert.equal((await sentences()).length, 100);
  await page.click("#more");
  assert.equal((await sentences()).length, 600);
  await page.fill("#search", "w4990");
  assert.equal((await sentences()).length, 1);
  assert.match(await page.textContent("#left-out"), /200 failures are explained, which leaves 300/);
  assert.deepEqual(trouble, []);
});
