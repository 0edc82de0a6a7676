// The menu of new programs, drafts and examples.
import examples from "../generated/examples.json";
import { type Draft, drafts, forget, store } from "./drafts";
import { button, byId, make } from "./elements";
import { exampleAt } from "./lesson";
import { type Program, programOf } from "./protocol";

const LANGUAGES = [
  ["Typed, prefix", "main.eopl", "as in the book: -(x, 1)"],
  ["Typed, infix", "main.sm", "as in x - 1"],
  ["Scheme", "main.scm", "modules, R7RS or R6RS"],
];

const namesOf = ({ program }: Draft): string => program.files.map((it) => it.name).join(", ");
const linesOf = ({ program }: Draft): string[] =>
  program.files.flatMap((it) => it.text.split("\n")).map((it) => it.trim()).filter((it) => /\w/.test(it));

/** For each draft, the line that the fewest others of the same files have: of several, the last. */
function gists(all: Draft[]): string[] {
  const counts = new Map<string, number>();
  const keyOf = (draft: Draft, line: string): string => `${namesOf(draft)}\n${line}`;
  for (const draft of all) {
    for (const line of new Set(linesOf(draft))) counts.set(keyOf(draft, line), (counts.get(keyOf(draft, line)) ?? 0) + 1);
  }
  return all.map((draft) => {
    const count = (line: string): number => counts.get(keyOf(draft, line)) ?? Infinity;
    return linesOf(draft).reduce((best, line) => (count(line) <= count(best) ? line : best), "empty").slice(0, 120);
  });
}

/** A deleted draft keeps its row until the menu closes, so that it can be brought back. */
function draftRow(draft: Draft, entry: HTMLButtonElement): HTMLElement {
  const remove = button("quiet", () => {
    if (entry.disabled) store(draft);
    else forget(draft.key);
    entry.disabled = !entry.disabled;
    remove.textContent = entry.disabled ? "Undo" : "Delete";
  }, "Delete");
  return make("div", "draft", entry, remove);
}

export function showMenu(open: (program: Program, key?: string) => void, onlyNew = false): void {
  const menu = byId<HTMLDialogElement>("menu");
  const entry = (title: string, lines: (string | Node)[], program: Program, key?: string): HTMLButtonElement =>
    button("entry", () => {
      menu.close();
      open(program, key);
    }, make("strong", "", title), ...lines.map((it) => (typeof it === "string" ? make("span", "", it) : it)));
  const group = (title: string, entries: HTMLElement[]): HTMLElement[] =>
    entries.length ? [make("h3", "", title), make("div", "entries", ...entries)] : [];

  const fresh = LANGUAGES.map(([title, name, line]) => entry(title, [line], programOf([{ name, text: "" }])));
  const groups = [...new Set(examples.map((it) => it.group))].flatMap((title) =>
    group(title, examples.flatMap((it, index) => (it.group === title ? [entry(it.title, [it.shows], exampleAt(index))] : []))));
  const all = drafts();
  const own = gists(all).map((gist, index) => {
    const draft = all[index];
    return draftRow(draft, entry(namesOf(draft), [make("code", "", gist), new Date(draft.saved).toLocaleString()], draft.program, draft.key));
  });
  byId("programs").replaceChildren(...(onlyNew ? group("A new program", fresh) : [...group("Your drafts", own), ...groups]));
  menu.showModal();
}
