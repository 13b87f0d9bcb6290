// Opens the workbench on a project, for the tests of the views pane and of the layout.
import { startSession, Tab } from "./tab.mjs";

/** The files of a project with one grammar and one suite. */
export function projectFiles(grammar, suite) {
  return { "parsewright.toml": 'grammar = "g.cfg"\ncorpora = ["suite.txt"]\n', "g.cfg": grammar, "suite.txt": suite };
}

class ViewsTab extends Tab {
  static viewport = { width: 1024, height: 768 };
  // Chromium itself adds a style when text replaces a selection that has highlighted tokens.
  static ignoredConsoleMessage = /^Applying inline style violates/;

  count(selector) {
    return this.page.locator(selector).count();
  }

  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  /** Waits until the view has rendered the response to its last request. */
  waitUntilIdle() {
    return this.page.locator(".view[aria-busy=true]").waitFor({ state: "detached" });
  }

  /** Presses each button in turn. */
  async press(...names) {
    for (const name of names) {
      await this.page.getByRole("button", { name, exact: true }).first().click();
      await this.waitUntilIdle();
    }
  }

  async selectTab(name) {
    await this.page.getByRole("tab", { name }).click();
    await this.waitUntilIdle();
  }

  /** Replaces the text of the file that the editor shows. */
  async replaceText(text) {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }
}

export async function openWorkbench(context, files, example = undefined) {
  const { tab } = await startSession(context, files, example, undefined, ViewsTab);
  await tab.page.locator(".words").waitFor();
  return tab;
}
