// The entry point of the workbench page, which connects to the server and assembles the three panes.
//
// `protocol` talks to the server, `project` holds the open files and the undo history, and `drafts` preserves unsaved
// text. `editor`, `suite` and `views` are the three panes, and `trees` draws parse trees. `shell` has the header and
// the welcome screen, and `widgets` has the shared building blocks.
import "./styles/page.css";
import type { Opened } from "./answers";
import { DraftRecovery } from "./drafts/draft-recovery";
import { FilesPane } from "./editor/files-pane";
import { DiskSync } from "./project/disk-sync";
import { Project } from "./project/project";
import { Connection } from "./protocol/connection";
import { renderHeader } from "./shell/header";
import { installUndoControls } from "./shell/undo-controls";
import { welcomeScreen } from "./shell/welcome";
import { CorpusResults } from "./suite/corpus-results";
import { SuitePane } from "./suite/suite-pane";
import { ViewsPane } from "./views/views-pane";
import { widthDivider } from "./widgets/dividers";
import { button, download, html, setChildren } from "./widgets/dom";
import { withInlineCode } from "./widgets/formatting";
import { notificationArea } from "./widgets/notifications";

/** The Language Server Protocol features that this client supports. */
const CAPABILITIES = {
  workspace: { workspaceEdit: { documentChanges: true } },
  textDocument: {
    publishDiagnostics: { tagSupport: { valueSet: [1] } },
    codeAction: { codeActionLiteralSupport: {} },
    rename: { prepareSupport: true },
  },
};

interface InitializeResult {
  capabilities: { semanticTokensProvider: { legend: { tokenTypes: string[] } } };
}

function saveButton(project: Project, disk: DiskSync, name: string): HTMLElement {
  const save = button("Saved", () => disk.save(), { title: "Save all files (Ctrl-S)" });
  project.on("files", () => {
    const isUnsaved = project.unsaved.length > 0;
    save.textContent = isUnsaved ? "Save" : "Saved";
    save.classList.toggle("primary", isUnsaved);
    document.title = `${isUnsaved ? "● " : ""}${name} – Parsewright`;
  });
  return save;
}

function confirmBeforeUnload(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Returns an empty element that shows a warning when the connection closes. */
function disconnectedBanner(project: Project): HTMLElement {
  const banner = html("div", { role: "alert" });
  project.server.closed.then((reason) => {
    // Text that is typed from now on is stored only in this browser, and only for this port.
    project.on("text", () => window.addEventListener("beforeunload", confirmBeforeUnload));
    const message =
      `${reason ? `The server closed the connection, because ${reason}` : "The server has stopped"}. ` +
      "Your unsaved text is kept. Run `parsewright serve` again, and the new page will have that text.";
    const downloadUnsavedFiles = (): void => {
      for (const buffer of project.unsaved) download(buffer.name.replace(/.*\//, ""), buffer.doc.toString());
    };
    setChildren(
      banner,
      html(
        "p",
        { class: "banner" },
        ...withInlineCode(message),
        " ",
        button("Download the unsaved files", downloadUnsavedFiles),
      ),
    );
  });
  return banner;
}

async function startWorkbench(server: Connection, uri: string, name: string, legend: string[]): Promise<void> {
  const project = new Project(server, uri);
  const disk = new DiskSync(project);
  const recovery = new DraftRecovery(project);
  const files = new FilesPane(project, disk, legend, recovery.element);
  const corpusResults = new CorpusResults(project);
  const suite = new SuitePane(project, corpusResults);
  const views = new ViewsPane(project, disk, suite);
  const panes = [
    files.element,
    widthDivider(files.element, 32),
    suite.element,
    widthDivider(suite.element, 28),
    views.element,
  ];
  const pageHeader = renderHeader(name, ...installUndoControls(project), saveButton(project, disk, name));
  setChildren(document.body, pageHeader, disconnectedBanner(project), html("main", {}, ...panes), notificationArea);

  files.element.addEventListener("needed", () => views.setWide(false));
  window.addEventListener("keydown", (event) => {
    const pane = event.altKey && !event.ctrlKey && { Digit1: files, Digit2: suite, Digit3: views }[event.code];
    // On some keyboard layouts, Alt with a digit types a character. That character must reach the editor.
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

  // No editor appears until `disk.watch` has listed the files, so a restored draft cannot overwrite new typing.
  await project.open(uri, "parsewright.toml");
  await recovery.start();
  await disk.watch();
  if (project.unsaved.length > 0) await corpusResults.compareWithSaved();
}

async function main(): Promise<void> {
  document.body.append(notificationArea);
  const server = await Connection.open();
  const { capabilities } = await server.request<InitializeResult>("initialize", { capabilities: CAPABILITIES });
  server.notify("initialized", {});
  const folder = new URLSearchParams(location.search).get("project") ?? "";
  const response = await server.request<Opened>("parsewright/open", { folder });
  if ("choices" in response)
    return setChildren(document.body, renderHeader(""), welcomeScreen(server, response.choices), notificationArea);
  const { uri, name } = response.project;
  await startWorkbench(server, uri, name, capabilities.semanticTokensProvider.legend.tokenTypes);
}

main();
