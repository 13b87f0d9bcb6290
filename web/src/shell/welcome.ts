// For a folder with no project: what there is to open, or to start from.
import type { Offered } from "../answers";
import type { Connection } from "../protocol/connection";
import { actionButton, type Child, html } from "../widgets/dom";

function enter(folder: string): void {
  location.assign(location.pathname + (folder ? `?${new URLSearchParams({ project: folder })}` : ""));
}

function card(name: string, about: string, act: () => unknown): HTMLElement {
  return actionButton([html("b", {}, name), html("span", { class: "faint" }, about)], act, { class: "card" });
}

function section(heading: string, cards: HTMLElement[]): Child[] {
  return cards.length ? [html("h2", {}, heading), html("div", { class: "cards" }, ...cards)] : [];
}

export function welcome(server: Connection, { folder, projects, grammars, examples }: Offered): HTMLElement {
  // The page is about to be left, so a click on any other card is ignored too.
  let isCreating = false;
  const create = (what: object) => async (): Promise<void> => {
    if (isCreating) return;
    isCreating = true;
    try {
      enter(await server.request("parsewright/create", what));
    } catch (error) {
      isCreating = false;
      throw error;
    }
  };
  const opening = projects.map((name) => card(name, "A project in this folder", () => enter(name)));
  const wrapping = grammars.map((name) => card(name, "Writes a parsewright.toml beside it", create({ grammar: name })));
  const copying = examples
    .filter(({ name }) => !projects.includes(name))
    .map(({ name, about }) => card(name, about, create({ example: name })));
  return html(
    "main",
    { class: "welcome" },
    html("p", {}, "There is no project in ", html("code", {}, folder), " yet."),
    ...section("Open a project", opening),
    ...section("Work on a grammar that is here", wrapping),
    ...section("Start from a copy of an example", copying),
  );
}
