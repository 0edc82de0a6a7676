// The tutorial's text, beside the program that it is about.
import examples from "../generated/examples.json";
import { button, byId, make } from "./elements";
import { type Program, programOf } from "./protocol";

export const exampleAt = (index: number): Program => {
  const { files, lesson, title } = examples[index];
  return { ...programOf(files), ...(lesson ? { lesson: title } : {}) };
};

export function showLesson(title: string | undefined, open: (program: Program) => void): void {
  const index = examples.findIndex((it) => it.lesson && it.title === title);
  byId("lesson").hidden = index < 0;
  if (index < 0) return;
  const step = (words: string, to: number): HTMLElement[] =>
    examples[to]?.lesson ? [button("quiet", () => {
      open(exampleAt(to));
      byId("lesson-text").focus();
    }, words)] : [];
  byId("lesson-bar").replaceChildren(make("h2", "", examples[index].title), ...step("Previous", index - 1), ...step("Next", index + 1));
  // The build made this from the manual. It holds nothing of the user's.
  byId("lesson-text").innerHTML = examples[index].lesson ?? "";
  byId("lesson-text").scrollTop = 0;
}
