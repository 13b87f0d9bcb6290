// Connects to the server, and puts the page together.
import "./page.css";
import type { Opened } from "./answers";
import { Connection } from "./connection";
import { button, download, fill, html } from "./dom";
import { FilesPane } from "./files-pane";
import { divider, header } from "./frame";
import { notices, tell } from "./notices";
import { Project } from "./project";
import { Outcomes } from "./results";
import { SuitePane } from "./suite-pane";
import { ViewsPane } from "./views-pane";
import { welcome } from "./welcome";
import { prose } from "./wording";

const CAPABILITIES = {
  workspace: { workspaceEdit: { documentChanges: true } },
  textDocument: {
    publishDiagnostics: { tagSupport: { valueSet: [1] } },
    codeAction: { codeActionLiteralSupport: {} },
    rename: { prepareSupport: true },
  },
};

interface Initialized {
  capabilities: { semanticTokensProvider: { legend: { tokenTypes: string[] } } };
}

function saveButton(project: Project, name: string): HTMLElement {
  const save = button("Saved", () => project.save(), { title: "Save all files (Ctrl-S)" });
  project.on("files", () => {
    const isUnsaved = project.unsaved.length > 0;
    save.textContent = isUnsaved ? "Save" : "Saved";
    save.classList.toggle("primary", isUnsaved);
    document.title = `${isUnsaved ? "● " : ""}${name} – Parsewright`;
  });
  return save;
}

function stoppedBanner(project: Project): HTMLElement {
  const banner = html("div", { role: "alert" });
  project.server.closed.then((reason) => {
    project.drafts.release();
    const message =
      `${reason ? `The server let go, since ${reason}` : "The server has stopped"}. ` +
      "Unsaved text is kept in this browser. Run `parsewright serve` again, and it is there in the new page.";
    const copies = (): void => {
      for (const buffer of project.unsaved) download(buffer.name.replace(/.*\//, ""), buffer.doc.toString());
    };
    fill(banner, html("p", { class: "banner" }, ...prose(message), " ", button("Download it", copies)));
  });
  return banner;
}

async function workbench(server: Connection, uri: string, name: string, legend: string[]): Promise<void> {
  const project = new Project(server, uri);
  const files = new FilesPane(project, legend);
  const outcomes = new Outcomes(project);
  const suite = new SuitePane(project, outcomes);
  const views = new ViewsPane(project, outcomes, suite);
  const panes = [files.element, divider(files.element, 35), suite.element, divider(suite.element, 25), views.element];
  const top = header(name, saveButton(project, name));
  fill(document.body, top, stoppedBanner(project), html("main", {}, ...panes), notices);

  files.element.addEventListener("needed", () => views.setWide(false));
  window.addEventListener("keydown", (event) => {
    const pane = event.altKey && !event.ctrlKey && { Digit1: files, Digit2: suite, Digit3: views }[event.code];
    // On some keyboards Alt and a digit is a character.
    if (pane && event.key === event.code.slice(-1)) {
      if (pane !== views) views.setWide(false);
      pane.focus();
    } else if ((event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase() === "s") {
      project.save();
    } else {
      return;
    }
    event.preventDefault();
  });

  const drafts = await project.drafts.orphans();
  await project.start();
  if (drafts.length === 0) return;
  // What the unsaved text gains and loses is counted from the saved files' results, if those come soon.
  await new Promise<void>((resolve) => {
    outcomes.onChange(() => outcomes.latest?.isFinal && resolve());
    setTimeout(resolve, 1000);
  });
  const restored = await project.restore(drafts);
  if (restored.length > 0) tell(`Your unsaved text is back, in ${restored.join(", ")}.`);
}

async function main(): Promise<void> {
  document.body.append(notices);
  const server = await Connection.open();
  const { capabilities } = await server.request<Initialized>("initialize", { capabilities: CAPABILITIES });
  server.notify("initialized", {});
  const folder = new URLSearchParams(location.search).get("project") ?? "";
  const opened = await server.request<Opened>("parsewright/open", { folder });
  if ("choices" in opened) return fill(document.body, header(""), welcome(server, opened.choices), notices);
  const { uri, name } = opened.project;
  await workbench(server, uri, name, capabilities.semanticTokensProvider.legend.tokenTypes);
}

main();
