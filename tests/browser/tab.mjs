// A page object for a workbench tab in headless Chromium.
import assert from "node:assert/strict";
import { after } from "node:test";
import axe from "axe-core";
import { launchChromium, ServedProject } from "./serving.mjs";

const browser = await launchChromium();
after(() => browser.close());

export class Tab {
  static viewport = { width: 1280, height: 800 };

  static async open(session, site, errors, TabClass) {
    const page = await session.newPage();
    page.setDefaultTimeout(30_000);
    page.on(
      "console",
      (message) => TabClass.ignoredConsoleMessage?.test(message.text()) || errors.push(message.text()),
    );
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "request",
      (request) => /^(data:|blob:|http:..127.0.0.1:)/.test(request.url()) || errors.push(request.url()),
    );
    await page.goto(site.address);
    return Object.assign(new TabClass(), { site, page });
  }

  waitForText(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  press(name) {
    return this.page
      .getByRole("button", { name, exact: typeof name === "string" })
      .first()
      .click();
  }

  selectTab(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  async typeSentence(text) {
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
    await this.waitForText("header", "Saved");
  }

  row(text) {
    return this.page.locator(".row", { has: this.page.locator(".text", { hasText: new RegExp(`^[*?]?${text}$`) }) });
  }

  // Waits until the page has caught up with the last change.
  async waitUntilChecked() {
    await this.page.locator(".eval[aria-busy=false]").waitFor();
    await this.page.locator(".problems[aria-busy=false]").waitFor();
  }

  async checkAccessibility() {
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

// Serves a project and opens a tab. The test fails if the page logs a message, throws, or requests an external URL.
export async function startSession(context, files, example, flags, TabClass = Tab) {
  const site = await new ServedProject(files, example).start(flags);
  const [session, errors] = [await browser.newContext({ viewport: TabClass.viewport }), []];
  context.after(async () => {
    await session.close();
    await site.remove();
    assert.deepEqual(errors, []);
  });
  const openTab = () => Tab.open(session, site, errors, TabClass);
  const tab = await openTab();
  return { site, tab, page: tab.page, openTab };
}
