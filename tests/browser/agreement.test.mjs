// Tests that the page reports the same results as `check` and `eval`. PARSEWRIGHT_SEEDS sets the number of random
// seeds.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { eventually, GRAMMAR, SMALL_PROJECT } from "./serving.mjs";
import { startSession } from "./tab.mjs";

// Compares the page with the command line, and returns the exit status of `eval`. The project must be saved first.
async function assertAgreesWithCli({ site, page }) {
  const { diagnostics } = JSON.parse(site.run("check", "--format", "json").stdout);
  const evaluation = site.run("eval", "--format", "json");
  await eventually(async () => {
    const listed = await page.locator(".problems li").evaluateAll((items) => {
      return items.map((item) => `${item.className} ${item.dataset.code} ${item.querySelector(".link").textContent}`);
    });
    const expected = diagnostics.map(({ severity, code, file, line }) => `${severity} ${code} ${file}:${line}`);
    // The page lists a problem without a line number at the line where the project file names its file.
    const hasProblemWithoutLine = diagnostics.some(({ line }) => !line);
    const comparable = (all) =>
      all.map((problem) => (hasProblemWithoutLine ? problem.replace(/ \S+$/, "") : problem)).sort();
    assert.deepEqual(comparable(listed), comparable(expected));
    const verdict = await page.locator(".eval[aria-busy=false]").getAttribute("class");
    assert.equal(verdict, evaluation.status === 0 ? "eval passes" : "eval fails", evaluation.stderr);
    if (evaluation.status === 2) return;
    const { summary } = JSON.parse(evaluation.stdout);
    for (const name of ["coverage", "overgeneration"]) {
      const { count, of } = summary[name];
      if (of > 0) assert.match(await page.locator(`.${name}`).textContent(), new RegExp(` ${count} of ${of}$`));
    }
  });
  return evaluation.status;
}

test("the problem list matches check as included files change or disappear", async (context) => {
  const main = `${GRAMMAR}%include 'more.cfg'\n`;
  const session = await startSession(context, { ...SMALL_PROJECT, "g.cfg": main, "more.cfg": "N -> ('cat'\n" });
  const { site, tab, page } = session;
  assert.equal(await assertAgreesWithCli(session), 2);
  await page.locator(".cm-line", { hasText: "%include" }).click();
  await page.keyboard.press("Home");
  await page.keyboard.insertText("# ");
  await tab.save();
  assert.equal(await assertAgreesWithCli(session), 0);

  site.write({ "g.cfg": main, "more.cfg": "N -> 'cat'\n" });
  await tab.selectTab("more.cfg");
  await tab.waitForText(".cm-line", "N -> 'cat'");
  await tab.append("# mine\n");
  rmSync(join(site.folder, "more.cfg"));
  await tab.press("Use the disk’s");
  assert.equal(await assertAgreesWithCli(session), 2);

  for (const [bytes, status] of [
    ["N -> 'cat'\0\0\0", 2],
    ["N -> 'cat' | Missing\n", 0],
    ["\0\0\0\0\0", 2],
    ["N -> 'cat'\n", 0],
  ]) {
    site.write({ "more.cfg": bytes });
    assert.equal(await assertAgreesWithCli(session), status);
  }
  await tab.selectTab("more.cfg");
  await tab.waitForText(".cm-line", "N -> 'cat'");
});

test("the page fails whenever eval would", async (context) => {
  const session = await startSession(context, SMALL_PROJECT);
  const { site, tab } = session;
  const settings = SMALL_PROJECT["parsewright.toml"];
  for (const [files, status, reason] of [
    [{ "parsewright.toml": `${settings}[gates]\nmax-parses = 1\n` }, 1, "max-parses"],
    [{ "suite.txt": "5 : Kim saw Kim\n" }, 1, "expectations"],
    [{ "suite.txt": "Kim saw\nKim saw Kim\n" }, 0, "would pass"],
    [{ "parsewright.toml": `${settings}[gates]\nmin-rule-coverage = 100\n` }, 1, "min-rule-coverage"],
    [{ "parsewright.toml": `${settings}baseline = "gone.jsonl"\n` }, 2, "no such baseline"],
    [{ "suite.txt": "Kim saw Kim\n?\n" }, 2, "suite.txt:2"],
    [{ "parsewright.toml": settings.replace("]", ', "gone.txt"]') }, 2, "gone.txt"],
    [{ "parsewright.toml": `${settings}[gates]\nmin-coverge = 1\n` }, 2, "min-coverge"],
  ]) {
    site.write({ ...SMALL_PROJECT, ...files });
    await tab.waitForText(".eval", reason);
    assert.equal(await assertAgreesWithCli(session), status, reason);
    if (reason === "max-parses") {
      await tab.row("Kim saw the dog in the park").and(tab.page.locator(".bad")).click();
      await tab.waitForText(".verdict.bad", "2 parses, but the project allows at most 1 parse");
    }
  }
});

// Returns a function that picks a random item, using the Park–Miller generator.
function randomPicker(seed) {
  let state = (seed * 7919 + 104729) % 2147483647;
  return (items) => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
}

const NOUNS = ["Kim", "the dog", "the park", "the hill", "the cat"];
const SENTENCES = NOUNS.flatMap((subject) => NOUNS.map((object) => `${subject} saw ${object}`));
const MARKS = ["", "＊", "(?)", "True: ", "1 : ", "TODO: "];
const RULES = ["N -> 'cat'\n", "S -> (NP\n", "VP -> V Adv\n", "N -> 'dog'\n", "%include 'gone.cfg'\n"];

for (let seed = 1; seed <= Number(process.env.PARSEWRIGHT_SEEDS ?? 3); seed++) {
  test(`random edits, saves, undos and changes on the disk, with seed ${seed}`, async (context) => {
    const pick = randomPicker(seed);
    const unused = [...SENTENCES];
    const unusedSentence = () => unused.splice(unused.indexOf(pick(unused)), 1)[0];
    // The model holds the expected suite lines and grammar text, and is updated without reading the page.
    const initialLines = Array.from({ length: 8 }, (_, index) => `${MARKS[index % MARKS.length]}${unusedSentence()}`);
    let model = { suite: ["# untouched", "[all]", ...initialLines], grammar: GRAMMAR };
    let [saved, history] = [model, []];
    const suiteText = ({ suite }) => `${suite.join("\n")}\n`;
    const session = await startSession(context, { ...SMALL_PROJECT, "suite.txt": suiteText(model) });
    const { site, tab, page } = session;
    const sentenceOn = (line) => SENTENCES.findLast((text) => line.endsWith(text));
    const change = (parts) => {
      history.push(model);
      model = { ...model, ...parts };
    };
    const chooseLine = async () => {
      const line = pick(model.suite.filter(sentenceOn));
      await tab.row(sentenceOn(line)).click();
      return line;
    };
    const save = async () => {
      await page.keyboard.press("Control+s");
      await tab.waitForText("header", "Saved");
      saved = model;
      await eventually(() =>
        assert.deepEqual([site.read("suite.txt"), site.read("g.cfg")], [suiteText(model), model.grammar]),
      );
    };
    const actions = {
      async star() {
        const line = await chooseLine();
        if (/[*＊]/.test(line)) return;
        await page.getByLabel("Judgement").selectOption("* Starred");
        const starred = `${line.startsWith("TODO") ? "TODO: " : ""}*${sentenceOn(line)}`;
        change({ suite: model.suite.map((other) => (other === line ? starred : other)) });
      },
      async remove() {
        if (model.suite.filter(sentenceOn).length < 3) return;
        const line = await chooseLine();
        await tab.press("Delete");
        change({ suite: model.suite.filter((other) => other !== line) });
      },
      async add() {
        const line = `${pick(MARKS)}${unusedSentence()}`;
        await page.getByLabel("Try a sentence").fill(line);
        await page.getByLabel("Phenomenon").fill("all");
        await page.keyboard.press("Enter");
        change({ suite: [...model.suite, line] });
      },
      async typeRule() {
        const rule = pick(RULES);
        await tab.append(rule);
        change({ grammar: model.grammar + rule });
        // Without a pause, two rules would be one entry of the history.
        await page.waitForTimeout(550);
      },
      async undo() {
        if (history.length === 0) return;
        await page.getByRole("tree", { name: "Sentences" }).focus();
        await page.keyboard.press("Control+z");
        model = history.pop();
      },
      save,
      // Another program adds a line at the top, which moves every other line.
      async changeOnDisk() {
        if (model !== saved) await save();
        const line = unusedSentence();
        const moved = (old) => ({ ...old, suite: [line, ...old.suite] });
        [model, history] = [moved(model), history.map(moved)];
        saved = model;
        site.write({ "suite.txt": suiteText(model) });
      },
    };
    const names = [...Object.keys(actions), "undo", "remove", "star"];
    for (let step = 0; step < 24 && unused.length > 0; step++) {
      const name = pick(names);
      await actions[name]();
      await eventually(async () => {
        const rows = await page.locator(".row .text").allTextContents();
        const mark = (line) => (/[*＊]/.test(line) ? "*" : line.includes("?") ? "?" : "");
        const expected = model.suite.filter(sentenceOn).map((line) => mark(line) + sentenceOn(line));
        assert.deepEqual(rows, expected, `step ${step}: ${name}`);
      });
    }
    await save();
    await assertAgreesWithCli(session);
    // Most runs end with an invalid grammar, so the statistics are also compared with a valid grammar.
    site.write({ "g.cfg": GRAMMAR });
    assert.notEqual(await assertAgreesWithCli(session), 2);
  });
}
