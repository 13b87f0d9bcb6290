// The VS Code extension, which starts `parsewright lsp` and restarts it when the `parsewright.path` setting changes.
import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

// Other programs use most of these file extensions too. The server decides which files belong to Parsewright.
const CANDIDATE_FILES = "**/{parsewright.toml,*.cfg,*.gr,*.txt,*.csv,*.tsv,*.ptb,*.mrg}";

let client: LanguageClient | undefined;

async function restart(): Promise<void> {
  await deactivate();
  const command = workspace.getConfiguration("parsewright").get<string>("path") || "parsewright";
  const documentSelector = [
    { scheme: "file", language: "parsewright" },
    { scheme: "untitled", language: "parsewright" },
    { scheme: "file", pattern: CANDIDATE_FILES },
  ];
  client = new LanguageClient("parsewright", "Parsewright", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Cannot run ${command}. Install Parsewright, or set parsewright.path to where it is.`);
  }
}

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("parsewright.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("parsewright.path") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
  client = undefined;
}
