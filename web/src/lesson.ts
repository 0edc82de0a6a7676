// The tutorial's text, beside the program that it is about.
import examples from "../generated/examples.json";
import { drafts } from "./drafts";
import { button, byId, make } from "./elements";
import { type Program, programOf } from "./protocol";

export const exampleAt = (index: number): Program => {
  const { files, lesson, title } = examples[index];
  return { ...programOf(files), ...(lesson ? { lesson: title } : {}) };
};

/** A link or a draft may know a lesson by an earlier number. */
const isLesson = (index: number, title?: string): boolean =>
  Boolean(examples[index]?.lesson) && examples[index].title.replace(/^\d+/, "") === title?.replace(/^\d+/, "");

export function showLesson(title: string | undefined, open: (program: Program, key?: string) => void): void {
  const index = examples.findIndex((_, it) => isLesson(it, title));
  byId("lesson").hidden = index < 0;
  if (index < 0) return;
  const go = (words: string, opened: () => { program: Program; key?: string }): HTMLElement =>
    button("quiet", () => {
      const { program, key } = opened();
      open(program, key);
      byId("lesson-text").focus();
    }, words);
  const resume = (to: number): { program: Program; key?: string } =>
    drafts().find((it) => isLesson(to, it.program.lesson)) ?? { program: exampleAt(to) };
  const step = (words: string, to: number): HTMLElement[] => (examples[to]?.lesson ? [go(words, () => resume(to))] : []);
  const again = go("Start again", () => ({ program: exampleAt(index) }));
  byId("lesson-bar").replaceChildren(make("h2", "", examples[index].title), again, ...step("Previous", index - 1), ...step("Next", index + 1));
  // The build made this from the manual. It holds nothing of the user's.
  byId("lesson-text").innerHTML = examples[index].lesson ?? "";
  byId("lesson-text").scrollTop = 0;
}
