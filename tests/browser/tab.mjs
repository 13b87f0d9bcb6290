// A tab in headless Chromium on a served project, with what the tests do in it.
import assert from "node:assert/strict";
import { after } from "node:test";
import axe from "axe-core";
import { launch, Served } from "./serving.mjs";

const browser = await launch();
after(() => browser.close());

export class Tab {
  static viewport = { width: 1280, height: 800 };

  static async open(session, site, trouble, Kind) {
    const page = await session.newPage();
    page.setDefaultTimeout(30_000);
    page.on("console", (message) => Kind.harmless?.test(message.text()) || trouble.push(message.text()));
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on(
      "request",
      (request) => /^(data:|blob:|http:..127.0.0.1:)/.test(request.url()) || trouble.push(request.url()),
    );
    await page.goto(site.address);
    return Object.assign(new Kind(), { site, page });
  }

  see(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  press(name) {
    return this.page
      .getByRole("button", { name, exact: typeof name === "string" })
      .first()
      .click();
  }

  view(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  async type(text) {
    await this.page.getByLabel("Try a sentence").fill(text);
    await this.page.locator(".words", { hasText: text.replace(/^(TODO: )?(\*|\d+ : )?/, "") }).waitFor();
  }

  async append(text) {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("Control+End");
    await this.page.keyboard.insertText(text);
  }

  async save() {
    await this.press("Save");
    await this.see("header", "Saved");
  }

  row(text) {
    return this.page.locator(".row", { has: this.page.locator(".text", { hasText: new RegExp(`^[*?]?${text}$`) }) });
  }

  // Waits until the page has caught up with the last change.
  async settled() {
    await this.page.locator(".eval[aria-busy=false]").waitFor();
    await this.page.locator(".problems[aria-busy=false]").waitFor();
  }

  async audit() {
    await this.page.evaluate(axe.source);
    for (const colorScheme of ["dark", "light"]) {
      await this.page.emulateMedia({ colorScheme });
      const { violations, passes } = await this.page.evaluate(() => window.axe.run());
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      assert.deepEqual(
        serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
        [],
      );
      assert.ok(passes.length > 10);
    }
  }
}

export async function begin(context, files, example, flags, Kind = Tab) {
  const site = await new Served(files, example).start(flags);
  const [session, trouble] = [await browser.newContext({ viewport: Kind.viewport }), []];
  context.after(async () => {
    await session.close();
    await site.remove();
    assert.deepEqual(trouble, []);
  });
  const another = () => Tab.open(session, site, trouble, Kind);
  const tab = await another();
  return { site, tab, page: tab.page, another };
}
