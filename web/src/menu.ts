// The menu of examples and drafts.
import examples from "../generated/examples.json";
import { drafts, forget } from "./drafts";
import { button, byId, make } from "./elements";
import { type Program, programOf } from "./protocol";

export const firstExample = (): Program => programOf(examples[0].files);

export function showMenu(open: (program: Program, key?: string) => void): void {
  const menu = byId<HTMLDialogElement>("menu");
  const entry = (title: string, line: string, program: Program, key?: string): HTMLElement =>
    button("entry", () => {
      menu.close();
      open(program, key);
    }, make("strong", "", title), make("span", "", line));
  const group = (title: string, entries: HTMLElement[]): HTMLElement[] =>
    entries.length ? [make("h3", "", title), make("div", "entries", ...entries)] : [];

  const groups = [...new Set(examples.map((it) => it.group))].flatMap((title) =>
    group(title, examples.filter((it) => it.group === title).map((it) => entry(it.title, it.shows, programOf(it.files)))));
  const own = drafts().map(({ key, saved, program }) => {
    const names = program.files.map((it) => it.name).join(", ");
    const remove = button("quiet", () => {
      if (!confirm(`Delete this draft of ${names}?`)) return;
      forget(key);
      row.remove();
    }, "Delete");
    const row = make("div", "draft", entry(names, new Date(saved).toLocaleString(), program, key), remove);
    return row;
  });
  byId("programs").replaceChildren(...groups, ...group("Your drafts", own));
  menu.showModal();
}
