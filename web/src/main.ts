// Connects to the server, and puts the page together.
import "./styles/page.css";
import type { Opened } from "./answers";
import { Recovery } from "./drafts/draft-recovery";
import { FilesPane } from "./editor/files-pane";
import { Disk } from "./project/disk-sync";
import { Project } from "./project/project";
import { Connection } from "./protocol/connection";
import { header } from "./shell/header";
import { undoButtons } from "./shell/undo-controls";
import { welcome } from "./shell/welcome";
import { Outcomes } from "./suite/corpus-results";
import { SuitePane } from "./suite/suite-pane";
import { ViewsPane } from "./views/views-pane";
import { divider } from "./widgets/dividers";
import { button, download, fill, html } from "./widgets/dom";
import { prose } from "./widgets/formatting";
import { notices } from "./widgets/notifications";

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

function saveButton(project: Project, disk: Disk, name: string): HTMLElement {
  const save = button("Saved", () => disk.save(), { title: "Save all files (Ctrl-S)" });
  project.on("files", () => {
    const isUnsaved = project.unsaved.length > 0;
    save.textContent = isUnsaved ? "Save" : "Saved";
    save.classList.toggle("primary", isUnsaved);
    document.title = `${isUnsaved ? "● " : ""}${name} – Parsewright`;
  });
  return save;
}

function askBeforeLeaving(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

function stoppedBanner(project: Project): HTMLElement {
  const banner = html("div", { role: "alert" });
  project.server.closed.then((reason) => {
    // Text that is typed from now on is kept only by this browser, and only for this port.
    project.on("text", () => window.addEventListener("beforeunload", askBeforeLeaving));
    const message =
      `${reason ? `The server closed the connection, because ${reason}` : "The server has stopped"}. ` +
      "Your unsaved text is kept. Run `parsewright serve` again, and the new page will have that text.";
    const copies = (): void => {
      for (const buffer of project.unsaved) download(buffer.name.replace(/.*\//, ""), buffer.doc.toString());
    };
    fill(banner, html("p", { class: "banner" }, ...prose(message), " ", button("Download the unsaved files", copies)));
  });
  return banner;
}

async function workbench(server: Connection, uri: string, name: string, legend: string[]): Promise<void> {
  const project = new Project(server, uri);
  const disk = new Disk(project);
  const recovery = new Recovery(project);
  const files = new FilesPane(project, disk, legend, recovery.element);
  const outcomes = new Outcomes(project);
  const suite = new SuitePane(project, outcomes);
  const views = new ViewsPane(project, disk, suite);
  const panes = [files.element, divider(files.element, 32), suite.element, divider(suite.element, 28), views.element];
  const top = header(name, ...undoButtons(project), saveButton(project, disk, name));
  fill(document.body, top, stoppedBanner(project), html("main", {}, ...panes), notices);

  files.element.addEventListener("needed", () => views.setWide(false));
  window.addEventListener("keydown", (event) => {
    const pane = event.altKey && !event.ctrlKey && { Digit1: files, Digit2: suite, Digit3: views }[event.code];
    // On some keyboards Alt and a digit is a character.
    if (pane && event.key === event.code.slice(-1)) {
      if (pane !== views) views.setWide(false);
      pane.focus();
    } else if ((event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase() === "s") {
      disk.save();
    } else {
      return;
    }
    event.preventDefault();
  });

  // No editor appears until the files are listed, so the drafts cannot replace anything that the user types.
  await project.open(uri, "parsewright.toml");
  await recovery.start();
  await disk.watch();
  if (project.unsaved.length > 0) await outcomes.compareWithSaved();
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
