// Starts `parsewright serve` on a folder, and Chromium on it. PARSEWRIGHT names the program.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export function launch() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-background-networking"],
  });
}

// The project is one folder down, so that there is an outside.
export class Served {
  top = realpathSync(mkdtempSync(join(tmpdir(), "serve-")));
  folder = join(this.top, "mein Entwurf ü");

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

  run(...words) {
    return spawnSync(process.env.PARSEWRIGHT, words, { cwd: this.folder, encoding: "utf8" });
  }

  async start(flags = ["--port", "0"]) {
    const options = { stdio: ["ignore", "pipe", "ignore"] };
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
    rmSync(this.top, { recursive: true });
  }
}
