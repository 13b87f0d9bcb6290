// The page must say what `check` and `eval` say. PARSEWRIGHT_SEEDS gives the random test more seeds.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { eventually, GRAMMAR, SMALL } from "./serving.mjs";
import { begin } from "./tab.mjs";

// The project must be saved.
async function agrees({ site, page }) {
  const { diagnostics } = JSON.parse(site.run("check", "--format", "json").stdout);
  const evaluation = site.run("eval", "--format", "json");
  await eventually(async () => {
    const listed = await page.locator(".problems li").evaluateAll((items) => {
      return items.map((item) => `${item.className} ${item.dataset.code} ${item.querySelector(".link").textContent}`);
    });
    const expected = diagnostics.map(({ severity, code, file, line }) => `${severity} ${code} ${file}:${line}`);
    // A problem with no line of its own is listed where the project names its file.
    const placeless = diagnostics.some(({ line }) => !line);
    const comparable = (all) => all.map((it) => (placeless ? it.replace(/ \S+$/, "") : it)).sort();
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

test("the problems are those of check while includes come and go", async (context) => {
  const main = `${GRAMMAR}%include 'more.cfg'\n`;
  const session = await begin(context, { ...SMALL, "g.cfg": main, "more.cfg": "N -> ('cat'\n" });
  const { site, tab, page } = session;
  assert.equal(await agrees(session), 2);
  await page.locator(".cm-line", { hasText: "%include" }).click();
  await page.keyboard.press("Home");
  await page.keyboard.insertText("# ");
  await tab.save();
  assert.equal(await agrees(session), 0);

  site.write({ "g.cfg": main, "more.cfg": "N -> 'cat'\n" });
  await tab.view("more.cfg");
  await tab.see(".cm-line", "N -> 'cat'");
  await tab.append("# mine\n");
  rmSync(join(site.folder, "more.cfg"));
  await tab.press("Use the disk’s");
  assert.equal(await agrees(session), 2);

  for (const [bytes, status] of [
    ["N -> 'cat'\0\0\0", 2],
    ["N -> 'cat' | Missing\n", 0],
    ["\0\0\0\0\0", 2],
    ["N -> 'cat'\n", 0],
  ]) {
    site.write({ "more.cfg": bytes });
    assert.equal(await agrees(session), status);
  }
  await tab.view("more.cfg");
  await tab.see(".cm-line", "N -> 'cat'");
});

test("the page fails whenever eval would", async (context) => {
  const session = await begin(context, SMALL);
  const { site, tab } = session;
  const settings = SMALL["parsewright.toml"];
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
    site.write({ ...SMALL, ...files });
    await tab.see(".eval", reason);
    assert.equal(await agrees(session), status, reason);
    if (reason === "max-parses") {
      await tab.row("Kim saw the dog in the park").and(tab.page.locator(".bad")).click();
      await tab.see(".verdict.bad", "2 parses, but the project allows at most 1 parse");
    }
  }
});

// Park and Miller's generator.
function generator(seed) {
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
    const pick = generator(seed);
    const unused = [...SENTENCES];
    const fresh = () => unused.splice(unused.indexOf(pick(unused)), 1)[0];
    // The model is the suite's lines and the grammar's text. It is kept without reading the page.
    const first = Array.from({ length: 8 }, (_, nth) => `${MARKS[nth % MARKS.length]}${fresh()}`);
    let model = { suite: ["# untouched", "[all]", ...first], grammar: GRAMMAR };
    let [saved, history] = [model, []];
    const suiteText = ({ suite }) => `${suite.join("\n")}\n`;
    const session = await begin(context, { ...SMALL, "suite.txt": suiteText(model) });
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
      await tab.see("header", "Saved");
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
        change({ suite: model.suite.map((own) => (own === line ? starred : own)) });
      },
      async remove() {
        if (model.suite.filter(sentenceOn).length < 3) return;
        const line = await chooseLine();
        await tab.press("Delete");
        change({ suite: model.suite.filter((own) => own !== line) });
      },
      async add() {
        const line = `${pick(MARKS)}${fresh()}`;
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
        const line = fresh();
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
    await agrees(session);
    // Most runs end with a broken grammar, so the figures are also compared with a sound one.
    site.write({ "g.cfg": GRAMMAR });
    assert.notEqual(await agrees(session), 2);
  });
}
