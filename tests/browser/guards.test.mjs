// Tests the access control of the workbench's server, how the server opens a browser, and how it saves files.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createConnection, createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import WebSocket from "ws";
import { launchChromium, ServedProject } from "./serving.mjs";

const site = await new ServedProject({
  "parsewright.toml": 'grammar = "g.cfg"\ncorpora = ["s.txt"]\n',
  "g.cfg": "S -> 'a'\n",
  "s.txt": "a\n",
  "../private.cfg": "Secret -> 'hidden'\n",
  "../private.txt": "hidden\n",
  ".git/config": "",
}).start();
after(() => site.remove());
const { origin, port } = new URL(site.address);
const uriOf = (name) => `${pathToFileURL(site.folder)}/${name}`;

async function httpRequest(address, headers = {}, method = "GET") {
  const [response] = await once(request(address, { headers, method, agent: false }).end(), "response");
  response.resume();
  return response;
}

async function connect(context) {
  const socket = new WebSocket(`${site.address}socket`, { origin });
  context.after(() => socket.terminate());
  const [received, pending] = [[], new Map()];
  socket.on("message", (text) => {
    received.push(String(text));
    const message = JSON.parse(text);
    pending.get(message.id)?.(message);
  });
  await once(socket, "open");
  const send = (message) => socket.send(JSON.stringify({ jsonrpc: "2.0", ...message }));
  const call = (method, params) => {
    const id = pending.size + 1;
    send({ id, method, params });
    return new Promise((resolve) => pending.set(id, resolve));
  };
  const open = (name, text) => {
    send({
      method: "textDocument/didOpen",
      params: { textDocument: { uri: uriOf(name), languageId: "", version: 0, text } },
    });
  };
  await call("initialize", { capabilities: {} });
  open("parsewright.toml", site.read("parsewright.toml"));
  const workbenchRequest = (method, params) =>
    call(`parsewright/${method}`, { textDocument: { uri: uriOf("parsewright.toml") }, ...params });
  return { socket, received, open, workbenchRequest };
}

test("the page needs the secret, its own Host and its own Origin", async () => {
  const page = await httpRequest(site.address);
  assert.equal(page.statusCode, 200);
  assert.match(page.headers["content-security-policy"], /^default-src 'none'; script-src 'self';/);
  assert.match(site.address, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  const wrong = site.address.replace(/.\/$/, (end) => (end[0] === "0" ? "1/" : "0/"));
  for (const address of [`${origin}/`, `${origin}/page.js`, `${origin}/socket`, wrong, site.address.slice(0, -2)]) {
    assert.equal((await httpRequest(address)).statusCode, 403, address);
  }
  const foreignHeaders = [
    { host: `other.test:${port}` },
    { host: `127.0.0.1.other.test:${port}` },
    { host: `localhost:${port}.other.test` },
    { origin: "http://127.0.0.1:1" },
    { origin: "http://other.test" },
    { origin: "null" },
  ];
  for (const headers of foreignHeaders) assert.equal((await httpRequest(site.address, headers)).statusCode, 403);
  assert.equal((await httpRequest(site.address, { host: `localhost:${port}` })).statusCode, 200);
  assert.equal((await httpRequest(`${site.address}g.cfg`)).statusCode, 404);
});

test("the web socket needs the secret, its own Host and its own Origin", async () => {
  const attempts = [
    [`${origin}/socket`, { origin }],
    [`${site.address}socket`, {}],
    [`${site.address}socket`, { origin: "http://other.test" }],
    [`${site.address}socket`, { origin, headers: { host: "other.test" } }],
  ];
  for (const [address, options] of attempts) {
    await assert.rejects(once(new WebSocket(address, options), "open"), /403/);
  }
});

test("the workbench works through a tunnel on another port, which refuses other sites too", async (context) => {
  const tunnel = createServer((clientSide) => {
    const serverSide = createConnection(Number(port), "127.0.0.1");
    clientSide.on("error", () => serverSide.destroy());
    serverSide.on("error", () => clientSide.destroy());
    clientSide.pipe(serverSide).pipe(clientSide);
  });
  await once(tunnel.listen(0, "127.0.0.1"), "listening");
  const browser = await launchChromium();
  context.after(() => browser.close());
  context.after(() => tunnel.close());
  const tunnelPort = tunnel.address().port;
  const address = site.address.replace(`:${port}/`, `:${tunnelPort}/`);
  const page = await browser.newPage();
  await page.goto(address.slice(0, -1));
  // The grammar's text arrives over the socket.
  await page.getByText("S -> 'a'").first().waitFor();
  assert.equal(page.url(), address);

  const rebound = { host: `other.test:${tunnelPort}`, origin: `http://other.test:${tunnelPort}` };
  assert.equal((await httpRequest(address, rebound)).statusCode, 403);
  await assert.rejects(once(new WebSocket(`${address}socket`, { origin }), "open"), /403/);
  assert.equal((await httpRequest(`http://127.0.0.1:${tunnelPort}/`)).statusCode, 403);
});

test("a refusal names its cause", async () => {
  for (const [headers, cause] of [
    [{ host: "cluster.test" }, /host name .* must be 127\.0\.0\.1 or localhost.*ssh -L/],
    [{ origin: "https://proxy.test" }, /page at another address.*proxy/],
  ]) {
    const [response] = await once(request(site.address, { headers, agent: false }).end(), "response");
    assert.match((await response.toArray()).join(""), cause);
  }
});

// Starts a server whose browser is a script that only records the file that it was given.
async function serveWithBrowser(context, { hasSnap = false, temporary = "tmp" }) {
  const project = new ServedProject({ "g.cfg": "S -> 'a'\n" });
  const pathOf = (name) => join(project.parentFolder, name);
  for (const name of ["bin", "tmp", hasSnap ? "home/snap" : "home"]) mkdirSync(pathOf(name), { recursive: true });
  const script = `#!/bin/sh\nprintf %s "$*" > "$HOME/../new" && mv "$HOME/../new" "$HOME/../opened"\n`;
  writeFileSync(pathOf("bin/xdg-open"), script, { mode: 0o755 });
  const env = { PATH: pathOf("bin") + delimiter + process.env.PATH, HOME: pathOf("home"), TMPDIR: pathOf(temporary) };
  project.server = spawn(process.env.PARSEWRIGHT, ["serve", project.folder, "--port", "0"], { env });
  context.after(() => project.remove());
  const waitForStderr = async (pattern) => {
    for await (const line of createInterface(project.server.stderr)) if (pattern.test(line)) return line;
    assert.fail(`the server never said ${pattern}`);
  };
  return { pathOf, waitForStderr, server: project.server };
}

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 20));
}

const onLinux = { skip: process.platform !== "linux", timeout: 60_000 };

test("a Snap browser is given a private file in the home folder, until the page loads", onLinux, async (context) => {
  const { pathOf } = await serveWithBrowser(context, { hasSnap: true });
  await until(() => existsSync(pathOf("opened")));
  const file = readFileSync(pathOf("opened"), "utf8");
  assert.equal(dirname(file), pathOf("home"));
  assert.match(file, /\/parsewright-\w+\.html$/);
  assert.equal(statSync(file).mode & 0o077, 0);
  assert.equal((await httpRequest(/url=([^']+)/.exec(readFileSync(file, "utf8"))[1])).statusCode, 200);
  await until(() => !existsSync(file));
});

test("if the browser cannot read the temporary folder, the terminal says so", onLinux, async (context) => {
  const { pathOf, waitForStderr, server } = await serveWithBrowser(context, {});
  const advice = await waitForStderr(/No browser has loaded/);
  assert.ok(advice.includes(`cannot read the temporary file in ${pathOf("tmp")}`), advice);
  assert.equal(readdirSync(pathOf("tmp")).length, 1);
  server.kill("SIGINT");
  await once(server, "exit");
  assert.deepEqual(readdirSync(pathOf("tmp")), []);

  const missing = await serveWithBrowser(context, { temporary: "missing" });
  assert.match(await missing.waitForStderr(/not started/), /could not be written in .*missing.*Copy the address/);
});

test("an oversized request is refused, and the server keeps running", async (context) => {
  assert.equal((await httpRequest(site.address, { "content-length": 1e9 }, "POST")).statusCode, 413);
  const long = await httpRequest(site.address, { cookie: "x".repeat(200_000) }).catch((error) => error);
  assert.match(String(long.statusCode ?? long.code), /431|ECONNRESET|EPIPE/);
  const { socket } = await connect(context);
  socket.on("error", () => {});
  socket.send("x".repeat(65 << 20));
  const code = await new Promise((resolve) => socket.on("close", resolve));
  // The closing frame is lost if the rest of the message is still on its way.
  assert.ok([1009, 1006].includes(code));
  assert.equal((await httpRequest(site.address)).statusCode, 200);
});

test("no request reads or writes outside the folder", async (context) => {
  symlinkSync("../private.cfg", join(site.folder, "link.cfg"));
  symlinkSync("../absent.cfg", join(site.folder, "dangling.cfg"));
  symlinkSync("..", join(site.folder, "up"));
  const { workbenchRequest, received } = await connect(context);
  const names = ["../private.cfg", "%2e%2e/private.cfg", "link.cfg", "dangling.cfg", "up/private.cfg", "up/new.cfg"];
  for (const uri of [...names, "missing/../../new.cfg", ".git/config"].map(uriOf)) {
    assert.ok((await workbenchRequest("read", { uri })).error, uri);
    assert.ok((await workbenchRequest("save", { files: [{ uri, text: null, replaces: "unreadable" }] })).error, uri);
    assert.ok(
      (await workbenchRequest("keepDraft", { textDocument: { uri }, tab: "t", uri, time: 1, text: "x" })).error,
      uri,
    );
    assert.ok((await workbenchRequest("save", { files: [{ uri, text: "x", replaces: null }] })).error, uri);
  }
  assert.ok((await workbenchRequest("create", { grammar: "../private.cfg" })).error);
  assert.deepEqual(
    (await workbenchRequest("otherFiles", {})).result.map(({ name }) => name),
    ["g.cfg", "parsewright.toml", "s.txt"],
  );
  site.write({ "../parsewright.toml": "" });
  assert.ok((await workbenchRequest("open", { folder: ".." })).result.choices);
  assert.deepEqual(readdirSync(site.parentFolder).sort(), [
    "mein Entwurf ü",
    "parsewright.toml",
    "private.cfg",
    "private.txt",
  ]);
  assert.doesNotMatch(received.join(), /Secret|hidden/);
});

test("an include or a project file cannot reach outside the folder", async (context) => {
  const { workbenchRequest, open, received } = await connect(context);
  for (const path of ["../private.cfg", join(site.parentFolder, "private.cfg"), "link.cfg"]) {
    open("g.cfg", `S -> Secret\n%include "${path}"\n`);
    assert.ok((await workbenchRequest("results", { patience: 5000 })).result.broken, path);
  }
  assert.match(received.join(), /outside the folder/);
  open("g.cfg", "S -> 'a'\n");
  open("parsewright.toml", 'grammar = "g.cfg"\ncorpora = ["../private.txt", "up"]\n');
  assert.deepEqual((await workbenchRequest("results", { patience: 5000 })).result.rows, []);
  assert.doesNotMatch(received.join(), /hidden/);
  open("parsewright.toml", 'grammar = "g.cfg"\ncorpora = ["s.txt"]\nbaseline = "../base.jsonl"\n');
  const { result } = await workbenchRequest("accept", {
    sentence: { text: "a" },
    chosen: [],
    penn: "(S a)",
    options: {},
  });
  assert.equal(result.outcome.renewsBaseline, false);
  assert.deepEqual(
    result.files.map(({ name }) => name),
    ["trees.ptb", "parsewright.toml"],
  );
  assert.ok(!existsSync(join(site.parentFolder, "base.jsonl")));
});

test("a save keeps the file's encoding and line ends", async (context) => {
  const { workbenchRequest } = await connect(context);
  const encoders = [
    (text) => Buffer.from(text.replaceAll("\n", "\r\n"), "latin1"),
    (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r")}`),
    (text) => Buffer.from(text.replace("\n", "\r\n")),
  ];
  const [before, edited] = ["S -> N\nN -> 'Bär'\nN -> 'Kuh'\n", "S -> N\nN -> 'Bär'\nN -> 'Kuh'\nN -> 'Löwe'\n"];
  const [path, uri] = [join(site.folder, "stored.cfg"), uriOf("stored.cfg")];
  const save = async (text, replaces) => (await workbenchRequest("save", { files: [{ uri, text, replaces }] })).result;
  for (const encode of encoders) {
    writeFileSync(path, encode(before));
    const { text, revision } = (await workbenchRequest("read", { uri })).result;
    assert.equal(text.replace(/\r\n?/g, "\n"), before);
    assert.ok((await save(edited, revision)).revisions);
    assert.deepEqual(readFileSync(path), encode(edited));
    assert.equal((await save("stale", revision)).changed.length, 1);
  }
  writeFileSync(path, encoders[0](before));
  const { revision } = (await workbenchRequest("read", { uri })).result;
  assert.match((await save("N -> '犬'", revision)).needsUtf8.reason, /has no `犬`/);
  assert.deepEqual(readFileSync(path), encoders[0](before));
});
