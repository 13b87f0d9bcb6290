// Opens the workbench on a project, for the tests of the third pane and of the layout.
import assert from "node:assert/strict";
import { after } from "node:test";
import axe from "axe-core";
import { launch, Served } from "./serving.mjs";

const browser = await launch();
after(() => browser.close());

/** The files of a project with one grammar and one suite. */
export function project(grammar, suite) {
  return { "parsewright.toml": 'grammar = "g.cfg"\ncorpora = ["suite.txt"]\n', "g.cfg": grammar, "suite.txt": suite };
}

class Workbench {
  constructor(site, page) {
    Object.assign(this, { site, page });
  }

  see(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  count(selector) {
    return this.page.locator(selector).count();
  }

  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  /** Waits until the view has drawn the answer to its last request. */
  settle() {
    return this.page.locator(".view[aria-busy=true]").waitFor({ state: "detached" });
  }

  /** Presses each button in turn. */
  async press(...names) {
    for (const name of names) {
      await this.page.getByRole("button", { name, exact: true }).first().click();
      await this.settle();
    }
  }

  async view(name) {
    await this.page.getByRole("tab", { name }).click();
    await this.settle();
  }

  async type(sentence) {
    await this.page.getByLabel("Try a sentence").fill(sentence);
    await this.see(".words", sentence);
  }

  /** Replaces the text of the file that the editor shows. */
  async edit(text) {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }

  async audit() {
    await this.page.evaluate(axe.source);
    const { violations } = await this.page.evaluate(() => window.axe.run());
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    );
  }
}

export async function openWorkbench(context, files, example = undefined) {
  const site = await new Served(files, example).start();
  const session = await browser.newContext({ viewport: { width: 1024, height: 768 } });
  const errors = [];
  context.after(async () => {
    await session.close();
    await site.remove();
    assert.deepEqual(errors, []);
  });
  const page = await session.newPage();
  page.setDefaultTimeout(30_000);
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto(site.address);
  await page.locator(".words").waitFor();
  return new Workbench(site, page);
}
