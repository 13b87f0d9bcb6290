// The screen for a folder without a project file. It offers existing projects, grammar files and examples.
import type { Offered } from "../answers";
import type { Connection } from "../protocol/connection";
import { actionButton, type Child, html } from "../widgets/dom";

function openProject(folder: string): void {
  location.assign(location.pathname + (folder ? `?${new URLSearchParams({ project: folder })}` : ""));
}

function card(name: string, about: string, onClick: () => unknown): HTMLElement {
  return actionButton([html("b", {}, name), html("span", { class: "faint" }, about)], onClick, { class: "card" });
}

function section(heading: string, cards: HTMLElement[]): Child[] {
  return cards.length ? [html("h2", {}, heading), html("div", { class: "cards" }, ...cards)] : [];
}

export function welcomeScreen(server: Connection, { folder, projects, grammars, examples }: Offered): HTMLElement {
  // Creating a project navigates away from this page, so clicks on all cards are ignored meanwhile.
  let isCreating = false;
  const create = (params: object) => async (): Promise<void> => {
    if (isCreating) return;
    isCreating = true;
    try {
      openProject(await server.request("parsewright/create", params));
    } catch (error) {
      isCreating = false;
      throw error;
    }
  };
  const projectCards = projects.map((name) => card(name, "A project in this folder", () => openProject(name)));
  const grammarCards = grammars.map((name) =>
    card(name, "Writes a parsewright.toml beside it", create({ grammar: name })),
  );
  const exampleCards = examples
    .filter(({ name }) => !projects.includes(name))
    .map(({ name, about }) => card(name, about, create({ example: name })));
  return html(
    "main",
    { class: "welcome" },
    html("p", {}, "There is no project in ", html("code", {}, folder), " yet."),
    ...section("Open a project", projectCards),
    ...section("Work on a grammar that is here", grammarCards),
    ...section("Start from a copy of an example", exampleCards),
  );
}
