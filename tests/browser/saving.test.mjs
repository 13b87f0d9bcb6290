// Tests drafts and saving in both Chromium and Firefox. Puppeteer is used because it can drive an unmodified Firefox.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import puppeteer from "puppeteer-core";
import { eventually, GRAMMAR, ServedProject, SMALL_PROJECT } from "./serving.mjs";

function findExecutable(variable, ...names) {
  const command = names.map((name) => `command -v ${name}`).join(" || ");
  return process.env[variable] ?? execFileSync("sh", ["-c", command], { encoding: "utf8" }).trim();
}

const BROWSERS = {
  Chromium: () => ({
    executablePath: findExecutable("CHROMIUM", "chromium"),
    args: process.getuid?.() === 0 ? ["--no-sandbox"] : [],
  }),
  Firefox: () => ({ browser: "firefox", executablePath: findExecutable("FIREFOX", "firefox-esr", "firefox") }),
};

class Tab {
  constructor(page) {
    this.page = page;
  }

  texts(selector) {
    return this.page.$$eval(selector, (all) => all.map((element) => element.textContent));
  }

  waitForText(selector, text) {
    return eventually(async () => {
      const texts = await this.texts(selector);
      assert.ok(
        texts.some((candidate) => candidate.includes(text)),
        `no "${text}" in ${JSON.stringify(texts)}`,
      );
    });
  }

  press(label) {
    return eventually(async () => {
      await this.page.bringToFront();
      const index = (await this.texts("button")).findIndex((text) => text.startsWith(label));
      assert.ok(index >= 0, `no button "${label}"`);
      await (await this.page.$$("button"))[index].click();
    });
  }

  async pressWithControl(key) {
    await this.page.keyboard.down("Control");
    await this.page.keyboard.press(key);
    await this.page.keyboard.up("Control");
  }

  async append(text) {
    await this.page.bringToFront();
    await (await this.page.waitForSelector(".cm-content")).focus();
    await this.pressWithControl("End");
    await this.page.keyboard.type(text);
    await this.waitForText(".cm-line", text.trim());
  }

  async save() {
    await this.press("Save");
    await this.waitForText("header button", "Saved");
  }
}

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, () => {
    let browser;
    before(async () => {
      browser = await puppeteer.launch({ ...options(), defaultViewport: { width: 1280, height: 800 } });
    });
    after(() => browser.close());

    async function startSession(context, files, flags) {
      const site = await new ServedProject(files).start(flags);
      const [session, errors] = [await browser.createBrowserContext(), []];
      context.after(async () => {
        await session.close();
        await site.remove();
        assert.deepEqual(errors, []);
      });
      const openTab = async (address = site.address) => {
        const page = await session.newPage();
        // Firefox reports a cancelled request even though the page handles it.
        page.on("pageerror", ({ message }) => message.includes("request is out of date") || errors.push(message));
        page.on("dialog", (dialog) => dialog.accept(dialog.type() === "prompt" ? "犬" : undefined));
        await page.goto(address);
        return new Tab(page);
      };
      return { site, tab: await openTab(), openTab };
    }

    test("unsaved text survives a reload and a stopped server, as does typing just after a reload", async (context) => {
      const { site, tab, openTab } = await startSession(context, SMALL_PROJECT, []);
      await tab.append("S -> NP NP V\n");
      await tab.waitForText(".edit", "−1");
      await tab.page.reload();
      await tab.append("# at once\n");
      await tab.waitForText(".edit", "−1");
      await site.stop();
      await tab.waitForText(".banner", "The server has stopped");
      await tab.append("# meanwhile\n");
      await tab.pressWithControl("s");
      await tab.waitForText(".notice", "Nothing was saved: the server has stopped");
      assert.equal(site.read("g.cfg"), GRAMMAR);
      await site.start([]);
      const fresh = await openTab();
      await fresh.waitForText(".cm-line", "# meanwhile");
      await fresh.save();
      assert.equal(site.read("g.cfg"), `${GRAMMAR}S -> NP NP V\n# at once\n# meanwhile\n`);
    });

    test("the drafts of two closed tabs can both be restored", async (context) => {
      const { site, tab, openTab } = await startSession(context, SMALL_PROJECT);
      const second = await openTab();
      await tab.append("# first\n");
      await second.append("# second\n");
      await tab.page.close();
      await second.waitForText(".drafts", "another unsaved version of g.cfg");
      await second.page.close();

      const third = await openTab();
      await third.waitForText(".cm-line", "# second");
      await third.press("Switch to that version");
      await third.waitForText(".cm-line", "# first");
      await third.save();
      assert.equal(site.read("g.cfg"), `${GRAMMAR}# first\n`);
      await third.page.reload();
      await third.waitForText(".cm-line", "# first");
      await third.press("Switch to that version");
      await third.waitForText(".cm-line", "# second");
      await third.waitForText(".banner", "g.cfg has changed on the disk");
    });

    test("a draft made through a second server is found by the next server", async (context) => {
      const { site, tab, openTab } = await startSession(context, SMALL_PROJECT, []);
      const [first, firstAddress] = [site.server, site.address];
      context.after(() => first.kill());
      await site.start([]);
      assert.notEqual(new URL(site.address).port, new URL(firstAddress).port);
      const second = await openTab();
      await second.append("# by the second server\n");
      await eventually(() => execFileSync("grep", ["-rq", "second server", site.stateFolder]));
      await site.stop();
      await tab.waitForText(".drafts", "another unsaved version of g.cfg");
      await tab.page.reload();
      await tab.waitForText(".cm-line", "# by the second server");
      await tab.save();
      assert.equal(site.read("g.cfg"), `${GRAMMAR}# by the second server\n`);
    });

    test("an unreadable file does not stop any draft from being restored", async (context) => {
      const { site, tab } = await startSession(context, SMALL_PROJECT);
      await tab.append("# rule\n");
      await tab.press("suite.txt");
      await tab.waitForText(".cm-line", "[simple]");
      await tab.append("# sentence\n");
      site.write({ "g.cfg": "\0\0\0\0\0" });
      await tab.page.reload();
      await tab.waitForText(".cm-line", "# rule");
      await tab.waitForText(".banner", "cannot be read");
      await tab.press("Keep mine");
      await tab.save();
      assert.equal(site.read("g.cfg"), `${GRAMMAR}# rule\n`);
      assert.equal(site.read("suite.txt"), `${SMALL_PROJECT["suite.txt"]}# sentence\n`);
    });

    test("a rename is saved in all files or in none", async (context) => {
      const main = "S -> N\n%include 'words.cfg'\n";
      const words = Buffer.from("N -> 'Bär' | 'Löwe' | 'Käfer'\n", "latin1");
      const { site, tab } = await startSession(context, {
        ...SMALL_PROJECT,
        "g.cfg": main,
        "words.cfg": words,
        "suite.txt": "Bär\n",
      });
      await tab.waitForText(".coverage", "1 of 1");
      await tab.page.focus(".cm-content");
      await tab.page.keyboard.press("End");
      await tab.page.keyboard.press("F2");
      await tab.waitForText(".cm-line", "S -> 犬");
      await tab.press("Save");
      await tab.waitForText(".notice", "has no 犬");
      const isUntouched = () =>
        site.read("g.cfg") === main && words.equals(readFileSync(join(site.folder, "words.cfg")));
      assert.ok(isUntouched());
      chmodSync(join(site.folder, "words.cfg"), 0o444);
      await tab.press("Save words.cfg as UTF-8");
      await tab.waitForText(".notice", "permission denied");
      assert.ok(isUntouched());
      chmodSync(join(site.folder, "words.cfg"), 0o644);
      await tab.save();
      assert.equal(site.read("words.cfg"), "犬 -> 'Bär' | 'Löwe' | 'Käfer'\n");
      assert.equal(site.run("check", "--deny-warnings").status, 0);
    });

    test("what is saved reads back the same", async (context) => {
      const old = Buffer.from(`# Bär\n${GRAMMAR}`, "latin1");
      const { site, tab } = await startSession(context, { ...SMALL_PROJECT, "g.cfg": old });
      await tab.append("# »zu Fuß«\n");
      await tab.press("Save");
      await tab.waitForText(".notice", "would be misread");
      assert.deepEqual(readFileSync(join(site.folder, "g.cfg")), old);
      await tab.press("Save g.cfg as UTF-8");
      await tab.waitForText("header button", "Saved");
      assert.equal(site.read("g.cfg"), `# Bär\n${GRAMMAR}# »zu Fuß«\n`);
      assert.equal(site.run("check").status, 0);
    });

    test("a draft in the browser's first format is restored", async (context) => {
      const { site, tab } = await startSession(context, SMALL_PROJECT);
      await tab.waitForText(".coverage", "2 of 2");
      await tab.append("#");
      // This rewrites the draft with only the fields that the first release stored.
      await tab.page.evaluate(async (text) => {
        const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
        const store = (await result(indexedDB.open("parsewright")))
          .transaction("drafts", "readwrite")
          .objectStore("drafts");
        const [{ project, uri, revision }] = await result(store.getAll());
        await result(store.put({ text, revision, tab: "an old tab", project, uri, time: 1 }));
      }, `${GRAMMAR}# old\n`);
      await tab.pressWithControl("z");
      await tab.waitForText("header button", "Saved");
      await tab.page.reload();
      await tab.waitForText(".cm-line", "# old");
      await tab.save();
      assert.equal(site.read("g.cfg"), `${GRAMMAR}# old\n`);
    });
  });
}
