// The menu of new programs, drafts and examples.
import examples from "../generated/examples.json";
import { drafts, forget } from "./drafts";
import { button, byId, make } from "./elements";
import { exampleAt } from "./lesson";
import { type Program, programOf } from "./protocol";

const LANGUAGES = [
  ["Typed, prefix", "main.eopl", "as in the book: -(x, 1)"],
  ["Typed, infix", "main.sm", "as in x - 1"],
  ["Scheme", "main.scm", "modules, R7RS or R6RS"],
];

/** What tells one draft from another of the same files. */
function gist({ files }: Program): string {
  const lines = files.flatMap((it) => it.text.split("\n")).map((it) => it.trim());
  return (lines.findLast((it) => /\w/.test(it)) ?? "empty").slice(0, 60);
}

export function showMenu(open: (program: Program, key?: string) => void, onlyNew = false): void {
  const menu = byId<HTMLDialogElement>("menu");
  const entry = (title: string, lines: (string | Node)[], program: Program, key?: string): HTMLElement =>
    button("entry", () => {
      menu.close();
      open(program, key);
    }, make("strong", "", title), ...lines.map((it) => (typeof it === "string" ? make("span", "", it) : it)));
  const group = (title: string, entries: HTMLElement[]): HTMLElement[] =>
    entries.length ? [make("h3", "", title), make("div", "entries", ...entries)] : [];

  const fresh = LANGUAGES.map(([title, name, line]) => entry(title, [line], programOf([{ name, text: "" }])));
  const groups = [...new Set(examples.map((it) => it.group))].flatMap((title) =>
    group(title, examples.flatMap((it, index) => (it.group === title ? [entry(it.title, [it.shows], exampleAt(index))] : []))));
  const own = drafts().map(({ key, saved, program }) => {
    const names = program.files.map((it) => it.name).join(", ");
    const remove = button("quiet", () => {
      if (!confirm(`Delete this draft of ${names}?`)) return;
      forget(key);
      ((row.nextElementSibling ?? row.previousElementSibling)?.querySelector("button") ?? menu.querySelector("button"))?.focus();
      row.remove();
    }, "Delete");
    const row = make("div", "draft", entry(names, [make("code", "", gist(program)), new Date(saved).toLocaleString()], program, key), remove);
    return row;
  });
  byId("programs").replaceChildren(...(onlyNew ? group("A new program", fresh) : [...group("Your drafts", own), ...groups]));
  menu.showModal();
}
