// Tests the steppers and the reports in headless Chromium.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openWorkbench, projectFiles } from "./views.mjs";

const DATA = process.env.PARSEWRIGHT_DATA;

test("recursive descent stops at left recursion, and names the rule and its line", async (context) => {
  const direct = "S -> NP 'left'\nNP -> NP PP | 'Kim'\nPP -> 'in' NP\n";
  const tab = await openWorkbench(context, projectFiles(direct, "Kim left\n"));
  await tab.selectTab("Recursive descent");
  await tab.page.getByLabel("Speed").selectOption("Fast");
  for (const [grammar, explanation, moves] of [
    [direct, "The rule NP -> NP PP (g.cfg:2) is left-recursive", 2],
    [
      "S -> NP 'left'\nNP -> Det 'dog' | 'Kim'\nDet -> NP 's'\n",
      "NP -> Det 'dog' (g.cfg:2) and Det -> NP 's' (g.cfg:3) are left-recursive together",
      3,
    ],
    [
      "S -> NP 'left'\nAdj -> ε | 'old'\nNP -> Adj NP 'too' | 'Kim'\n",
      "NP -> Adj NP 'too' (g.cfg:3) is left-recursive, because Adj can be empty",
      3,
    ],
  ]) {
    await tab.replaceText(grammar);
    for (const buttons of [Array(moves + 1).fill("Step"), ["Play"], ["Next parse"]]) {
      await tab.press("Restart");
      assert.equal(await tab.count(".recursion"), 0);
      await tab.press(...buttons);
      await tab.waitForText(".looping", explanation);
      await tab.waitForText(".play", "Play");
      await tab.waitForText(".move", new RegExp(`^${moves}\\. `));
    }
  }
  await tab.checkAccessibility();
  await tab.press("g.cfg:3");
  await tab.waitForText(".cm-activeLine", "NP -> Adj NP");
  // The student can leave the loop by choosing the other rule.
  await tab.press("NP -> 'Kim'", "Step");
  await tab.waitForText(".move", /^5\. match Kim/);
});

test("recursive descent stops early on ATIS", { skip: !DATA }, async (context) => {
  const grammar = readFileSync(join(DATA, "grammars/large/atis.cfg"), "latin1");
  const tab = await openWorkbench(context, projectFiles(grammar, "is there a flight from memphis to los angeles .\n"));
  await tab.selectTab("Recursive descent");
  await tab.press("Next parse");
  const [, category, line] = /(\S+) -> .*?\(g\.cfg:(\d+)\)/.exec((await tab.texts(".looping"))[0]);
  assert.ok(grammar.split("\n")[line - 1].startsWith(`${category} `));
  assert.ok((await tab.count(".node")) < 100);
});

test("a long search is not blamed on left recursion", async (context) => {
  const grammar = "S -> A S | 'end'\nA -> B | C\nB -> 'a'\nC -> 'a'\n";
  const tab = await openWorkbench(context, projectFiles(grammar, `${"a ".repeat(20)}\n`));
  await tab.selectTab("Recursive descent");
  await tab.press("Next parse");
  await tab.waitForText(".move", "no parse after 20,000 moves");
  assert.doesNotMatch((await tab.texts(".views"))[0], /left.recurs/i);
  await tab.press("Back");
  await tab.waitForText(".move", /^19,999\. /);
});

test("any of 500 rules can be chosen, and an unknown word is named", async (context) => {
  const nouns = Array.from({ length: 500 }, (_, index) => `N -> 'noun${499 - index}'\n`).join("");
  const tab = await openWorkbench(context, projectFiles(`S -> N 'left'\n${nouns}`, "noun4 left\n"));
  await tab.selectTab("Recursive descent");
  await tab.press("Step");
  await tab.press("Show more (300 left)", "Show more (100 left)");
  assert.equal(await tab.count(".rule"), 500);
  await tab.page.getByLabel("Filter the rules").fill("NOUN4");
  await tab.waitForText(".rule-count", "111 of 500 rules");
  assert.equal((await tab.texts(".rule"))[0], "N -> 'noun4'");
  await tab.checkAccessibility();
  // The keyboard alone chooses the first rule, and then matches both words.
  await tab.page.getByLabel("Filter the rules").focus();
  for (let press = 0; press < 4; press++) {
    await tab.page.keyboard.press("Enter");
    await tab.waitUntilIdle();
  }
  await tab.waitForText(".move", "Parse 1 is complete");

  await tab.typeSentence("noun4 flew");
  for (const view of ["Recursive descent", "Shift-reduce"]) {
    await tab.selectTab(view);
    await tab.waitForText(".unknown", "Not in the grammar: flew.");
    assert.deepEqual(await tab.texts(".blamed"), ["flew"]);
  }
  await tab.press("Next parse");
  await tab.waitForText(".move", "flew cannot be shifted");
});

test("the steppers show a feature grammar with ordinary labels", async (context) => {
  const tab = await openWorkbench(context, {}, "german");
  await tab.typeSentence("der Hund sieht die Katze");
  await tab.selectTab("Shift-reduce");
  await tab.press("Next parse");
  assert.deepEqual(await tab.texts(".node .label"), ["NP", "Nom", "Det", "N", "VC", "V", "NP", "Nom", "Det", "N"]);
  assert.match((await tab.texts(".node .feature")).join(" "), /CASE=nom/);
  for (let move = 0; move < 8; move++) {
    await tab.press("Back");
    assert.doesNotMatch((await tab.texts(".views"))[0], /#\d/);
  }
  await tab.selectTab("Recursive descent");
  await tab.press("Next parse");
  assert.doesNotMatch((await tab.texts(".views"))[0], /#\d/);
  assert.match((await tab.texts(".node .label")).join(" "), /^S NP [A-Za-z …]+$/);
});

test("an edit keeps the moves by their text, or drops them with a notice", async (context) => {
  const tab = await openWorkbench(context, projectFiles("S -> N 'left'\nN -> 'Lee' | 'Kim'\n", "Kim left\n"));
  await tab.selectTab("Recursive descent");
  await tab.press("Step", "N -> 'Kim'", "Match the word");
  await tab.replaceText("S -> 'oh' S | N 'left'\nN -> 'Ann' | 'Bo' | 'Lee' | 'Kim'\n");
  await tab.waitForText(".edited", "were kept");
  await tab.waitForText(".move", /^3\. match Kim/);
  await tab.press("Back");
  await tab.waitForText(".move", /^2\. expand N -> 'Kim'/);
  assert.equal(await tab.count(".edited"), 0);
  await tab.replaceText("S -> N 'left' | 'Kim'\nN -> 'Ann' | 'Bo' | 'Lee'\n");
  await tab.waitForText(".edited", "N -> 'Kim' no longer applies. Kept 1 move and dropped 1 move.");
  assert.deepEqual(await tab.texts(".node .label"), ["S", "N"]);

  await tab.replaceText("S -> N 'left'\nN -> 'Kim'\n");
  await tab.selectTab("Shift-reduce");
  await tab.press("Shift the word", "N -> 'Kim'", "Shift the word");
  await tab.replaceText("S -> Name 'left'\nName -> 'Kim'\n");
  await tab.waitForText(".edited", "N -> 'Kim' no longer applies. Kept 1 move and dropped 2 moves.");
  await tab.waitForText(".move", /^1\. shift Kim/);
});

test("dead ends and parses are announced when reached, and Back undoes one move", async (context) => {
  const grammar = "S -> NP VP\nVP -> V NP | V | V Name\nNP -> 'Kim' | Name\nName -> 'Lee'\nV -> 'saw'\n";
  const tab = await openWorkbench(context, projectFiles(grammar, "Kim saw Lee\n"));
  await tab.selectTab("Shift-reduce");
  // Shift, NP, shift, V, VP, S, shift, Name, NP.
  await tab.press("Next parse");
  await tab.waitForText(".move", /^9\. .*Dead end/);
  await tab.press("Back");
  assert.deepEqual(await tab.texts(".move"), ["8. reduce Name -> 'Lee'"]);
  await tab.press("Step");
  await tab.waitForText(".move", /^9\. reduce NP -> Name.*Dead end/);
  await tab.press(...Array(5).fill("Back"), "Shift the word", "Name -> 'Lee'", "VP -> V Name", "Step");
  await tab.waitForText(".move", /^8\. reduce S -> NP VP.*Parse 1 is complete/);

  await tab.selectTab("Recursive descent");
  await tab.press("Step", "NP -> Name", "Step");
  await tab.waitForText(".move", "Dead end. 'Lee' does not match the next word, Kim");
  await tab.press("Restart");
  for (const announcement of ["Parse 1 is complete", "Parse 2 is complete", "tried every rule and found 2 parses"]) {
    await tab.press("Next parse");
    await tab.waitForText(".move", announcement);
  }
});

// The backtracking parsers use up their budgets on the long sentences, so this comparison takes minutes.
const SLOW_GRAMMAR = "S -> A S | 'end'\nA -> B | C\nB -> 'a'\nC -> 'a'\n";
const SLOW_PROJECT = projectFiles(SLOW_GRAMMAR, `a end\na a end\n${`${"a ".repeat(14)}end\n`.repeat(3000)}`);

async function startComparison(context) {
  const tab = await openWorkbench(context, SLOW_PROJECT);
  await tab.replaceText(`${SLOW_GRAMMAR}# unsaved\n`);
  await tab.selectTab("Report");
  await tab.press("Compare the parsers");
  await tab.waitForText(".report-progress", /Parsing: [1-9]\d* of 3,002 sentences/);
  return tab;
}

test("opening a tab or saving does not stop a report", async (context) => {
  const tab = await startComparison(context);
  await tab.page.getByRole("tab", { name: "suite.txt" }).click();
  await tab.press("Save");
  await tab.waitForText("header", "Saved");
  // The page polls the disk once a second, so wait until it has detected the save.
  const seconds = Number(/\((\d+) s\)/.exec((await tab.texts(".report-progress"))[0])[1]);
  await tab.page.waitForFunction((earlier) => {
    const progress = document.querySelector(".report-progress");
    return progress.hidden || Number(/\((\d+) s\)/.exec(progress.textContent)[1]) > earlier + 2;
  }, seconds);
  assert.deepEqual(await tab.texts(".views [role=status]"), ["Working…"]);
});

test("a comparison shows progress, and keeps its partial results when it is stopped", async (context) => {
  const tab = await startComparison(context);
  await tab.checkAccessibility();
  await tab.press("Stop");
  await tab.waitForText(".report .banner", /partial results\. They cover [1-9]\d* of 3,002 sentences/);
  await tab.waitForText(".report td", "earley");

  await tab.press("Compare the parsers");
  await tab.waitForText(".report-progress:visible", /Parsing: [1-9]/);
  await tab.replaceText(`${SLOW_GRAMMAR}C -> 'c'\n`);
  await tab.waitForText(".views [role=status]", "Stopped, because the files changed.");
  await tab.waitForText(".report .banner", "partial results");
});

test("a category that was expanded to nothing is no longer open", async (context) => {
  const tab = await openWorkbench(context, projectFiles("S -> Det N\nDet -> ε | 'the'\nN -> 'dogs'\n", "dogs\n"));
  await tab.selectTab("Recursive descent");
  await tab.press("Step");
  assert.deepEqual(await tab.texts(".node.open .label"), ["Det", "N"]);
  await tab.press("Step");
  assert.deepEqual(await tab.texts(".node.open .label"), ["N"]);
});
