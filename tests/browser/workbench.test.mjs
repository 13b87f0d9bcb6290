// Tests typical workflows in the workbench, in headless Chromium.
import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { GRAMMAR, SMALL_PROJECT } from "./serving.mjs";
import { startSession } from "./tab.mjs";

test("after adding, repairing, disambiguating and accepting, eval agrees with the page", async (context) => {
  const { site, tab, page } = await startSession(context, SMALL_PROJECT);
  await tab.waitForText(".coverage", "2 of 2");
  await tab.typeSentence("Kim saw the cat");
  await tab.waitForText(".blamed", "cat");
  await page.getByLabel("Phenomenon").fill("simple");
  await tab.press("Add to the suite");
  await tab.waitForText(".row.bad", "Kim saw the cat");
  await tab.waitForText(".coverage", "2 of 3");
  await page.locator(".repair", { hasText: "N -> 'cat'" }).click();
  await tab.waitForText(".row.good.gained", "Kim saw the cat");
  await tab.waitForText(".edit", "+1 −0");

  // Four prepositional phrases after an object attach in Catalan(5) ways.
  const sentence = "Kim saw the dog in the park on the hill in the park on the hill";
  await tab.typeSentence(sentence);
  let remaining = 42;
  await tab.waitForText(".verdict", "42 parses");
  while (remaining > 1) {
    const reading = page.locator(".reading:enabled").last();
    const predicted = Number.parseInt(await reading.locator(".left").textContent(), 10);
    assert.ok(predicted < remaining);
    await reading.click();
    await tab.waitForText(".verdict", new RegExp(`^${predicted} parses? left`));
    remaining = predicted;
  }
  const labels = await page.locator(".node .label").allTextContents();
  await tab.press("Accept");
  await tab.waitForText(".notice", "the baseline guards it");
  await tab.waitForText("header", "Saved");
  await tab.waitForText(".coverage", "4 of 4");

  assert.deepEqual(site.read("trees.ptb").match(/(?<=\()\S+/g), labels);
  assert.match(site.read("suite.txt"), /^\[simple\]\n.*\n.*\nKim saw the cat\n\n\[places\]/);
  const evaluation = site.run("eval", "--format", "json");
  assert.equal(evaluation.status, 0, evaluation.stderr);
  const { summary, sentences } = JSON.parse(evaluation.stdout);
  assert.deepEqual([summary.coverage.count, summary.coverage.of, summary.overgeneration.count], [4, 4, 0]);
  const results = await page.locator(".row .result").allTextContents();
  assert.deepEqual(
    results.map((text) => Number.parseInt(text, 10) || 0),
    sentences.map((result) => Number(result.parses)),
  );
  assert.equal(sentences.at(-1).gold_licensed, true);

  // This change keeps the same sentences grammatical, but gives them different trees.
  site.write({ "g.cfg": site.read("g.cfg").replace("PP -> P NP", "PP -> P Object\nObject -> NP") });
  assert.equal(site.run("eval").status, 1);
  await tab.waitForText(".row.bad", "not this tree");
});

test("the grammar is checked, fixed, completed and navigated", async (context) => {
  const { site, tab, page } = await startSession(context, SMALL_PROJECT);
  await page
    .locator(".node", { hasText: /^PP/ })
    .first()
    .click({ position: { x: 10, y: 8 } });
  await tab.waitForText(".cm-activeLine", "PP -> P NP");
  await tab.append("S -> NP Dett");
  await tab.waitForText(".problems li", "Dett");
  await page.locator(".problems .offers button", { hasText: "Det" }).first().click();
  await tab.waitForText(".cm-activeLine", /^S -> NP Det$/);
  await page.keyboard.press("F12");
  await tab.waitForText(".cm-activeLine", "Det -> 'the'");
  page.once("dialog", (dialog) => dialog.accept("Article"));
  await page.keyboard.press("F2");
  await tab.waitForText(".cm-line", "NP -> Article N");
  await tab.append("\nS -> NP Det");
  await tab.append("\nS -> NP ");
  await page.keyboard.type("Ar");
  await page.getByRole("option", { name: "Article" }).click();
  await tab.append("\nS -> NP NP V\n");
  await tab.waitForText(".row.lost", "Kim the dog saw");
  await tab.waitForText(".overgeneration", "1 of 1");
  await tab.save();
  const added = "S -> NP Article\nS -> NP Det\nS -> NP Article\nS -> NP NP V\n";
  assert.equal(site.read("g.cfg"), GRAMMAR.replaceAll("Det", "Article") + added);
});

test("judgements are changed in place, by keyboard too", async (context) => {
  const suite = "(1) a. Kim saw Kim\r\n    b. *Kim saw\r\n(2) TODO: 2 : Kim saw the dog\r\n";
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": suite });
  await page.locator(".row").first().click();
  await page.keyboard.press("*");
  await tab.waitForText(".row.bad", "*Kim saw Kim");
  await page.keyboard.press("ArrowDown");
  await page.getByLabel("Judgement").selectOption("? Unjudged");
  await tab.waitForText(".row.neutral", "?Kim saw");
  await page.locator(".row.known").click();
  await page.getByLabel("Number of parses").fill("1");
  await page.keyboard.press("Enter");
  await tab.waitForText(".row.good", "Kim saw the dog");
  await page.getByLabel("TODO").uncheck();
  await page.keyboard.press("Control+s");
  await tab.waitForText("header", "Saved");
  assert.equal(site.read("suite.txt"), "(1) a. *Kim saw Kim\r\n    b. ?Kim saw\r\n(2) 1 : Kim saw the dog\r\n");
});

test("numbered examples keep their numbers, counts and glosses", async (context) => {
  const suite =
    "(1) a. Kim saw the dog\n    b. 1 : Kim saw Kim\n(2) Kim saw the hill\n    Kim see.PST the hill\n    'Kim saw it.'\n";
  const { site, tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": suite });
  for (const text of ["Kim saw the hill", "Kim saw the dog"]) {
    await page.locator(".row", { hasText: text }).click();
    await tab.press("Delete");
    await page.locator(".row", { hasText: text }).waitFor({ state: "detached" });
  }
  await page.locator(".row").click();
  for (const status of ["bad", "good"]) {
    await page.keyboard.press("*");
    await tab.waitForText(`.row.${status}`, "Kim saw Kim");
  }
  for (const text of ["Kim saw the park", "Kim saw Kim"]) {
    await tab.typeSentence(text);
    await tab.press("Add to the suite");
    await tab.waitForText(".coverage", "2 of 2");
  }
  await tab.save();
  assert.equal(site.read("suite.txt"), "(1) b. 1 : Kim saw Kim\n(2) Kim saw the park\n");
});

test("a reading that differs only in features can be accepted, and is shown as the gold tree", async (context) => {
  const plural = "N[NUM=pl] -> 'sheep'\n";
  const grammar = "S -> N[NUM=?n] V[NUM=?n]\nV -> 'slept'\nN[NUM=sg] -> 'sheep'\n";
  const { site, tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "g.cfg": grammar + plural,
    "suite.txt": "sheep slept\n",
  });
  await page.locator(".reading", { hasText: "NUM=pl" }).first().click();
  await tab.waitForText(".verdict", "1 parse left");
  await tab.press("Accept");
  await tab.waitForText(".notice", "guards it");
  await page.locator(".row").nth(1).click();
  await tab.waitForText(".bar", "the gold tree");
  assert.equal(site.run("eval").status, 0);
  site.write({ "g.cfg": `${grammar}N[NUM=du] -> 'sheep'\n` });
  assert.equal(site.run("eval").status, 1);
});

test("both parsers step, go back, play, and take a chosen rule", async (context) => {
  const grammar = "S -> NP VP\nVP -> V NP | V\nNP -> 'Kim' | 'Lee'\nV -> 'saw'\n";
  const { tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "g.cfg": grammar,
    "suite.txt": "Kim saw Lee\n",
  });
  const labels = () => page.locator(".node .label").allTextContents();
  await tab.selectTab("Recursive descent");
  await tab.press("Step");
  await tab.waitForText(".move", /^1\. expand S -> NP VP/);
  await tab.press(/Lee/);
  await tab.waitForText(".move", /^2\. expand NP -> 'Lee'/);
  await tab.press("Match the word");
  await tab.waitForText(".move", "cannot be made");
  await tab.press("Back");
  await tab.waitForText(".move", /^1\. /);
  assert.deepEqual(await labels(), ["S", "NP", "VP"]);
  await page.getByLabel("Speed").selectOption("Fast");
  await tab.press("Play");
  await tab.waitForText(".move", "Parse 1 is complete");
  assert.deepEqual(await labels(), ["S", "NP", "VP", "V", "NP"]);

  // With automatic moves, the parser reduces V to VP too early and reaches a dead end.
  await tab.selectTab("Shift-reduce");
  await tab.press("Next parse");
  await tab.waitForText(".move", "No move is left");
  await tab.press("Restart");
  await tab.waitForText(".move", "It shifts");
  const moves = ["Shift the word", /'Kim'/, "Shift the word", /'saw'/, "Shift the word", /'Lee'/, /V NP/, /NP VP/];
  for (const [index, move] of moves.entries()) {
    await tab.press(move);
    await tab.waitForText(".move", new RegExp(`^${index + 1}\\. `));
  }
  await tab.waitForText(".move", "Parse 1 is complete");
  assert.deepEqual(await labels(), ["S", "NP", "VP", "V", "NP"]);
});

test("the chart fills cell by cell, with the best trees' probabilities", async (context) => {
  const grammar = "S -> NP V [1.0]\nNP -> 'Kim' [0.2] | 'Lee' [0.8]\nV -> 'left' [0.3] | 'ran' [0.7]\n";
  const { tab, page } = await startSession(context, { ...SMALL_PROJECT, "g.cfg": grammar, "suite.txt": "Kim left\n" });
  await tab.selectTab("Chart");
  await tab.waitForText(".details", "1 × 0.2 × 0.3 = 0.06");
  await tab.press("Restart");
  const cells = [[], ["NP 0.2"], ["NP 0.2", "V 0.3"], ["S 0.06", "NP 0.2", "V 0.3"]];
  for (const expected of cells) {
    assert.deepEqual(await page.locator(".chart button").allTextContents(), expected);
    await tab.press("Step");
  }
});

test("a change on the disk appears, and is never overwritten without confirmation", async (context) => {
  const { site, tab, page, openTab } = await startSession(context, SMALL_PROJECT);
  await tab.waitForText(".coverage", "2 of 2");
  site.write({ "g.cfg": `${GRAMMAR}# one\n`, "suite.txt": "Kim saw Kim\n" });
  await tab.waitForText(".cm-line", "# one");
  await tab.waitForText(".coverage", "1 of 1");

  await tab.append("# mine\n");
  site.write({ "g.cfg": `${GRAMMAR}# theirs\n` });
  await tab.press("Save");
  await tab.waitForText(".banner", "g.cfg has changed on the disk");
  assert.equal(site.read("g.cfg"), `${GRAMMAR}# theirs\n`);
  await tab.checkAccessibility();
  await tab.press("Keep mine");
  await tab.save();
  assert.equal(site.read("g.cfg"), `${GRAMMAR}# one\n# mine\n`);

  const second = await openTab();
  await second.append("# second\n");
  await tab.append("# first\n");
  await second.save();
  await tab.waitForText(".banner", "g.cfg has changed on the disk");
  await tab.press("Use the disk’s");
  await tab.waitForText(".cm-line", "# second");
  assert.equal(await page.locator(".cm-line", { hasText: "# first" }).count(), 0);

  await tab.append("# kept\n");
  rmSync(join(site.folder, "g.cfg"));
  await tab.waitForText(".banner", "was deleted");
  await tab.press("Keep mine");
  await tab.save();
  assert.match(site.read("g.cfg"), /# second\n# kept\n$/);
});

test("an empty folder offers the examples, and every view passes axe", async (context) => {
  const { site, tab, page } = await startSession(context, {});
  await tab.waitForText(".card", "starter");
  await tab.checkAccessibility();
  await tab.press(/^german/);
  await tab.waitForText(".feature", "CASE");
  assert.equal(site.run("eval").status, 0);
  await tab.append("S -> Unbekannt\n");
  await tab.waitForText(".problems li", "Unbekannt");
  await tab.checkAccessibility();
  await tab.typeSentence("der Hund schlafen");
  await tab.waitForText(".details", "NUM");
  await tab.checkAccessibility();
  // Either noun may be the subject, and only features tell the two trees apart.
  await tab.typeSentence("die Frau sieht die Katze");
  await page.locator(".reading", { hasText: "GAP=acc" }).first().click();
  await tab.waitForText(".verdict", "1 parse left");
  await tab.waitForText(".node:nth-child(3)", "CASE=acc");
  await tab.typeSentence("der Hund schläft");
  for (const name of ["Shift-reduce", "Chart"]) {
    await tab.selectTab(name);
    await tab.press("Step");
    await tab.checkAccessibility();
  }
  await tab.selectTab("Report");
  await tab.press("What to mend first");
  await page.locator(".report h2").first().waitFor();
  await tab.checkAccessibility();
});

test("trees fold, zoom and are saved, and markup in the input is escaped", async (context) => {
  const markup = "<img/src=x/onerror=alert(1)>";
  const grammar = `S -> NP VP\nVP -> V NP\nNP -> 'דן' | '犬' | '${markup}'\nV -> 'ראה'\n`;
  const { tab, page } = await startSession(context, {
    ...SMALL_PROJECT,
    "g.cfg": grammar,
    "suite.txt": `[<b>]\nדן ראה 犬\n${markup}\n`,
  });
  await tab.waitForText(".blamed", "…");
  await page.locator(".row.good").click();
  const xOf = async (word) => (await page.locator(".word", { hasText: word }).boundingBox()).x;
  assert.ok((await xOf("דן")) > (await xOf("犬")));
  await page.locator(".node").first().focus();
  for (const key of ["ArrowDown", "ArrowLeft", " "]) await page.keyboard.press(key);
  assert.deepEqual(await page.locator(".node .label").allTextContents(), ["S", "NP", "VP"]);
  const width = async () => (await page.locator(".roof").boundingBox()).width;
  const before = await width();
  await page.keyboard.press("+");
  assert.ok((await width()) > before * 1.2);
  for (const [name, expected] of [
    ["SVG", /<svg[\s\S]*犬/],
    ["LaTeX", /\\begin\{forest\}[\s\S]*犬[\s\S]*\\end\{forest\}/],
  ]) {
    const [saved] = await Promise.all([page.waitForEvent("download"), tab.press(name)]);
    assert.match(readFileSync(await saved.path(), "utf8"), expected);
  }
  await tab.selectTab("Report");
  await tab.press("Compare the parsers");
  await tab.waitForText(".report td", "earley");
  assert.equal(await page.locator("img[src=x], .group b").count(), 0);
});

test("only the visible sentences are in the DOM", async (context) => {
  const suite = Array.from({ length: 10_000 }, (_, index) => `Kim saw the ${index === 9999 ? "hill" : "dog"}\n`).join(
    "",
  );
  const { tab, page } = await startSession(context, { ...SMALL_PROJECT, "suite.txt": suite });
  await tab.waitForText(".coverage", "10,000 of 10,000");
  await page.getByRole("tree", { name: "Sentences" }).press("End");
  await tab.waitForText(".words", "Kim saw the hill");
  assert.ok((await page.locator(".row").count()) < 100);
});
