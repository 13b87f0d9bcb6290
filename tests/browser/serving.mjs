// Test helpers that run `parsewright serve` on a temporary project and launch Chromium. The PARSEWRIGHT environment
// variable is the path of the program.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { chromium } from "playwright-core";

export const GRAMMAR = `S -> NP VP
VP -> V NP | VP PP
NP -> Det N | NP PP | 'Kim'
PP -> P NP
Det -> 'the'
N -> 'dog' | 'park' | 'hill'
V -> 'saw'
P -> 'in' | 'on'
`;
export const SMALL_PROJECT = {
  "parsewright.toml": 'grammar = "g.cfg"\ncorpora = ["suite.txt"]\n',
  "g.cfg": GRAMMAR,
  "suite.txt": "[simple]\nKim saw the dog\n*Kim the dog saw\n\n[places]\nKim saw the dog in the park\n",
};

// Retries a check until it passes. This is needed for changes that the page detects by polling the disk.
export async function eventually(check) {
  for (const deadline = Date.now() + 30_000; ; await setTimeout(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export function launchChromium() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-background-networking"],
  });
}

// A temporary project and its server. The project is in a subfolder, so that tests can put files outside it.
export class ServedProject {
  parentFolder = realpathSync(mkdtempSync(join(tmpdir(), "serve-")));
  folder = join(this.parentFolder, "mein Entwurf ü");

  stateFolder = mkdtempSync(join(tmpdir(), "state-"));

  constructor(files = {}, example = undefined) {
    mkdirSync(this.folder);
    if (example) {
      cpSync(new URL(`../../corpora/${example}`, import.meta.url), this.folder, { recursive: true });
      this.write({
        "parsewright.toml": this.read("parsewright.toml").replace(/^(baseline|max-steps-growth) .*\n/gm, ""),
      });
    }
    this.write(files);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, name)), { recursive: true });
      writeFileSync(join(this.folder, name), content);
    }
  }

  read(name, encoding = "utf8") {
    return readFileSync(join(this.folder, name), encoding);
  }

  run(...args) {
    return spawnSync(process.env.PARSEWRIGHT, args, { cwd: this.folder, encoding: "utf8" });
  }

  async start(flags = ["--port", "0"]) {
    const options = { stdio: ["ignore", "pipe", "ignore"], env: { ...process.env, XDG_STATE_HOME: this.stateFolder } };
    this.server = spawn(process.env.PARSEWRIGHT, ["serve", this.folder, "--no-open", ...flags], options);
    for await (const line of createInterface(this.server.stdout)) {
      this.address = /http\S+/.exec(line)[0];
      return this;
    }
    throw new Error("the server did not start");
  }

  async stop() {
    if (this.server?.kill()) await once(this.server, "exit");
  }

  async remove() {
    await this.stop();
    for (const folder of [this.parentFolder, this.stateFolder]) rmSync(folder, { recursive: true, force: true });
  }
}
