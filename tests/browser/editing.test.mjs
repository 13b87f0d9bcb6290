// Tests editing a suite, undoing, accepting trees and opening files, in Chromium.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { eventually, GRAMMAR, SMALL_PROJECT } from "./serving.mjs";
import { startSession } from "./tab.mjs";

const SUITE = "Kim saw Kim\nKim saw the dog\nKim saw the park\nKim saw the hill\n";

test("while a rule is half typed, suite edits still apply to the selected sentence", async (context) => {
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": SUITE });
  await tab.waitForText(".coverage", "4 of 4");
  await tab.append("S -> (NP");
  await tab.waitForText(".problems summary", "error");
  for (const text of ["Kim saw Kim", "Kim saw the park"]) {
    await tab.row(text).click();
    await tab.press("Delete");
    await tab.row(text).waitFor({ state: "detached" });
  }
  await tab.row("Kim saw the dog").click();
  await page.keyboard.press("*");
  await page.getByLabel("Try a sentence").fill("?the dog saw");
  await page.keyboard.press("Enter");
  await tab.row("the dog saw").waitFor();
  await tab.save();
  assert.equal(site.read("suite.txt"), "*Kim saw the dog\nKim saw the hill\n?the dog saw\n");
});

test("marks are changed however they are spelled", async (context) => {
  const { site, tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "suite.txt": "＊Kim saw Kim\n(?)Kim saw the dog\n",
  });
  await tab.row("Kim saw Kim").click();
  await page.keyboard.press("*");
  await tab.row("Kim saw the dog").click();
  await page.getByLabel("TODO").check();
  await page.keyboard.press("Control+s");
  await eventually(() => assert.equal(site.read("suite.txt"), "Kim saw Kim\nTODO: (?)Kim saw the dog\n"));
  await page.getByLabel("Judgement").selectOption("* Starred");
  await page.keyboard.press("Control+s");
  await eventually(() => assert.equal(site.read("suite.txt"), "Kim saw Kim\nTODO: *Kim saw the dog\n"));
});

test("Ctrl-Z undoes the last action in all files", async (context) => {
  const files = { "g.cfg": "S -> N V N\n%include 'words.cfg'\n", "words.cfg": "N -> 'Kim'\nV -> 'saw'\n" };
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, ...files, "suite.txt": SUITE });
  await tab.append("# typed\n");
  await tab.row("Kim saw the dog").click();
  await tab.press("Delete");
  await tab.row("Kim saw the dog").waitFor({ state: "detached" });
  await page.keyboard.press("Control+z");
  await tab.row("Kim saw the dog").waitFor();
  await tab.waitForText(".cm-line", "# typed");

  await page.locator(".token", { hasText: /^V$/ }).click();
  page.once("dialog", (dialog) => dialog.accept("Verb"));
  await page.keyboard.press("F2");
  await tab.waitForText(".cm-line", "S -> N Verb N");
  await page.keyboard.press("Control+z");
  await tab.save();
  const read = () => ["g.cfg", "words.cfg", "suite.txt"].map((name) => site.read(name));
  assert.deepEqual(read(), [`${files["g.cfg"]}# typed\n`, files["words.cfg"], SUITE]);
  await page.keyboard.press("Control+Shift+z");
  await tab.save();
  assert.equal(site.read("words.cfg"), "N -> 'Kim'\nVerb -> 'saw'\n");

  // Undoing Accept also removes the files that Accept created.
  const before = readdirSync(site.folder);
  await tab.row("Kim saw Kim").click();
  await tab.waitForText(".verdict", "1 parse");
  await tab.press("Accept");
  await tab.waitForText(".notice", "guards it");
  await page.keyboard.press("Control+z");
  await tab.save();
  assert.deepEqual(
    [readdirSync(site.folder), site.read("parsewright.toml")],
    [before, SMALL_PROJECT["parsewright.toml"]],
  );
});

test("Ctrl-Z preserves changes on the disk, and reports what it skipped", async (context) => {
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": SUITE });
  await tab.append("# typed\n");
  await tab.row("Kim saw the dog").click();
  await page.keyboard.press("*");
  await tab.row("Kim saw the park").click();
  await tab.press("Delete");
  await tab.row("Kim saw the park").waitFor({ state: "detached" });
  await tab.save();
  site.write({ "suite.txt": "top\nKim saw Kim\n?Kim saw the dog\nKim saw the hill\nbottom\n" });
  await tab.row("bottom").waitFor();
  await page.keyboard.press("Control+z");
  await tab.row("Kim saw the park").waitFor();
  await page.keyboard.press("Control+z");
  await tab.waitForText(".notice", "Undo skipped the new judgement");
  await tab.save();
  assert.equal(site.read("suite.txt"), `top\n${SUITE.replace("Kim saw the dog", "?$&")}bottom\n`);
  assert.equal(site.read("g.cfg"), `${GRAMMAR}# typed\n`);
});

test("sentences that are typed in quick succession are added separately", async (context) => {
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": "Kim saw Kim\n" });
  await tab.waitForText(".coverage", "1 of 1");
  await page.getByLabel("Try a sentence").pressSequentially("a b\nc d\ne f\n");
  await tab.row("e f").waitFor();
  await tab.save();
  assert.equal(site.read("suite.txt"), "Kim saw Kim\na b\nc d\ne f\n");
});

test("a double click acts once", async (context) => {
  const { site, tab, page } = await startSession(context, {});
  // The pause lets the page redraw, so that the second click lands on whatever is then under the pointer.
  const doubleClick = async (locator) => {
    await locator.first().click();
    await page.waitForTimeout(250);
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
  };
  await page.locator(".card", { hasText: "starter" }).dblclick();
  await tab.waitUntilChecked();
  assert.ok(!existsSync(join(site.folder, "starter")));

  site.write({ ...SMALL_PROJECT, "suite.txt": `${SUITE}Kim saw the cat\n` });
  await tab.waitForText(".coverage", "4 of 5");
  await tab.row("Kim saw the cat").click();
  await doubleClick(page.locator(".repair", { hasText: "N -> 'cat'" }));
  await tab.waitForText(".coverage", "5 of 5");
  await tab.append("S -> NP Dett\nS -> VP Dett\n");
  await doubleClick(page.locator(".problems .offers button", { hasText: "Det" }));
  await tab.row("Kim saw Kim").click();
  await doubleClick(page.getByRole("button", { name: "Delete" }));
  await tab.waitForText(".words", "Kim saw the dog");
  await page.getByRole("button", { name: "Accept" }).dblclick();
  await tab.waitForText(".notice", "guards it");
  assert.equal(site.read("suite.txt"), `${SUITE.replace("Kim saw Kim\n", "")}Kim saw the cat\n`);
  assert.equal(site.read("g.cfg").match(/'cat'/g).length, 1);
  assert.equal(site.read("trees.ptb").trim().split("\n").length, 1);
  assert.equal(await page.locator(".notice.trouble").count(), 0);
});

test("a typed line is read with the suite's syntax", async (context) => {
  const { site, tab, page } = await startSession(context, SMALL_PROJECT);
  await tab.typeSentence("2 : Kim saw the dog on the hill");
  await tab.waitForText(".verdict.good", /^2 parses$/);
  await tab.typeSentence("3 : Kim saw Kim");
  await tab.waitForText(".verdict.bad", "1 parse, but the suite expects 3 parses");
  await tab.typeSentence("TODO: *Kim saw the hill");
  await tab.waitForText(".verdict", "1 parse, though it is starred (TODO)");
  await tab.typeSentence("*Kim saw the dog");
  await page.keyboard.press("Enter");
  await tab.press("Change it to starred");
  await tab.save();
  assert.equal(site.read("suite.txt"), SMALL_PROJECT["suite.txt"].replace("Kim saw the dog\n", "*Kim saw the dog\n"));
});

test("an object-first reading among 264 parses can be accepted, and eval detects its loss", async (context) => {
  const { site, tab, page } = await startSession(context, { "suite.txt": "" }, "german");
  await tab.typeSentence("die Katze sieht die Frau mit Anna und Peter und Anna und Peter und Anna und Peter und Anna");
  await tab.waitForText(".verdict", "264 parses");
  for (let remaining = 264; remaining > 1; ) {
    const objectFirst = page.locator(".reading", { hasText: "GAP=acc" });
    const reading = (await objectFirst.count()) > 0 ? objectFirst.first() : page.locator(".reading").first();
    remaining = Number.parseInt(await reading.locator(".left").textContent(), 10);
    await reading.click();
    await tab.waitForText(".verdict", new RegExp(`^${remaining} parses? left`));
  }
  await tab.press("Accept");
  await tab.waitForText(".notice", "the baseline guards it");
  assert.match(site.read("trees.ptb"), /GAP=acc/);
  assert.equal(site.run("eval").status, 0);
  const rules = site.read("grammar.fcfg").split("\n");
  const fronting = rules.filter((rule) => /^\w+.* -> NP\[CASE=(\?c|acc)[^\]]*\].*GAP=(\?c|acc)/.test(rule));
  assert.ok(fronting.length > 0);
  site.write({ "grammar.fcfg": rules.filter((rule) => !fronting.includes(rule)).join("\n") });
  const { status, stdout } = site.run("eval");
  assert.equal(status, 1);
  assert.match(stdout, /Gold tree lost/);
});

test("readings that differ only in features, a formula or an empty constituent can each be chosen", async (context) => {
  const grammar = `S[SEM=?s] -> N[SEM=?s] | Wide | Gap 'c' | Open[F=1] | Open[F=2]
N[SEM=<shore>] -> 'bank'
N[SEM=<lender>] -> 'bank'
Wide[A=1, B=1, C=1, D=1, E=1, G=1, Z=1] -> 'wide'
Wide[A=1, B=1, C=1, D=1, E=1, G=1, Z=2] -> 'wide'
Gap -> Pro | Trace
Pro -> ε
Trace -> ε
Open -> 'open'
`;
  const { site, tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "g.cfg": grammar,
    "suite.txt": "bank\nwide\nc\nopen\n",
  });
  const choose = async (sentence, reading) => {
    await tab.row(sentence).first().click();
    await tab.waitForText(".words", sentence);
    await tab.waitForText(".verdict", "2 parses");
    assert.equal(new Set(await page.locator(".reading:enabled").allTextContents()).size, 2);
    await page.locator(".reading", { hasText: reading }).click();
    await tab.waitForText(".verdict", "1 parse left");
  };
  for (const [sentence, reading] of [
    ["wide", "Z=2"],
    ["c", "Trace"],
    ["open", "F=2"],
  ]) {
    await choose(sentence, reading);
    await tab.press("Accept");
    await eventually(() => assert.ok(site.read("trees.ptb").includes(reading)));
  }
  await choose("bank", "lender");
  await tab.waitForText(".meaning", "lender");
  await tab.press("Accept");
  await tab.waitForText(".notice.trouble", "cannot identify this parse: 2 parses");
  assert.doesNotMatch(site.read("trees.ptb"), /bank/);

  for (const [sentence, shown] of [
    ["c", "Trace"],
    ["open", "F=2"],
  ]) {
    await tab.row(sentence).first().click();
    await tab.waitForText(".node", shown);
    await tab.waitForText(".bar", "the gold tree");
  }
});

test("Accept asks before it replaces a tree or drops a sentence from the baseline", async (context) => {
  const old = "# mine\n(S (NP Kim)\n   (VP (V saw) (NP (Det the) (N hill))))\n(S (NP Kim)\n   (VP (X saw) (NP Kim)))\n";
  const settings = 'grammar = "g.cfg"\ncorpora = ["suite.txt", "trees.ptb"]\nbaseline = "base.jsonl"\n';
  const { site, tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "trees.ptb": old,
    "parsewright.toml": settings,
  });
  site.run("eval", "--accept");
  site.write({ "g.cfg": GRAMMAR.replace("'dog' | ", "") });
  await tab.waitForText(".eval.fails", "lost");
  await tab.typeSentence("Kim saw Kim");
  await tab.waitForText(".bar", "the gold tree, which the grammar lacks");
  await tab.press("Next tree");
  await tab.press("Accept");
  await tab.press("Replace that tree");
  await tab.waitForText(".notice li", "Kim saw the dog");
  assert.equal(site.read("trees.ptb"), old);
  await tab.press("Accept the tree and these losses");
  await page.locator(".eval.passes").waitFor();
  await tab.waitForText(".notice", "guards it");
  assert.equal(site.read("trees.ptb"), old.replace("\n   (VP (X", " (VP (V"));
  assert.equal(site.run("eval").status, 0);
});

test("the file list opens and creates files, and many files do not make many tabs", async (context) => {
  const { site, tab, page } = await startSession(context, { "work/en/g.cfg": GRAMMAR });
  await tab.press(/^work\/en\/g\.cfg/);
  await tab.append("%include 'more/words.cfg'\n");
  await tab.press("Create more/words.cfg");
  await tab.waitForText("[role=tab][aria-selected=true]", "more/words.cfg");
  await tab.append("N -> 'cat'\n");
  await tab.waitForText(".problems summary", "No problems");
  await tab.save();
  assert.equal(site.read("work/en/more/words.cfg"), "N -> 'cat'\n");

  const tree = "(S (NP Kim) (VP (V saw) (NP Kim)))\n";
  site.write(Object.fromEntries(Array.from({ length: 120 }, (_, index) => [`work/en/bank/t${index}.ptb`, tree])));
  site.write({ "work/en/parsewright.toml": 'grammar = "g.cfg"\ncorpora = ["bank"]\n' });
  await tab.waitForText(".coverage", "120 of 120");
  assert.ok((await page.getByRole("tablist", { name: "Files" }).getByRole("tab").count()) < 8);
  await tab.press("All files…");
  await tab.checkAccessibility();
  await page.getByLabel("File name").fill("t99.");
  await page.keyboard.press("Enter");
  await tab.waitForText("[role=tab][aria-selected=true]", "bank/t99.ptb");
  site.write({ "work/en/bank/t98.ptb": tree + tree });
  await tab.waitForText(".coverage", "121 of 121");

  await tab.press("All files…");
  await page.getByLabel("File name").fill("../../../outside.txt");
  await page.keyboard.press("Enter");
  await tab.waitForText("dialog", "outside the folder");
  await page.getByLabel("File name").fill("notes.txt");
  await page.keyboard.press("Enter");
  await tab.waitForText("[role=tab][aria-selected=true]", "notes.txt ●");
  await tab.save();
  assert.equal(site.read("work/en/notes.txt"), "");
});
