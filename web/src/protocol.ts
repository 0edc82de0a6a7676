// What passes between the page and the compiler. Offsets in the source count through all the files.
import type { Links } from "../../src/explain/counterparts.js";

export interface File { name: string; text: string }

export const CHOICES = {
  syntax: ["auto", "prefix", "infix", "scheme"],
  target: ["chez", "racket", "guile", "scheme", "r7rs"],
  layout: ["auto", "nested", "flat"],
};

export interface Program { files: File[]; syntax: string; target: string; layout: string; optimise: boolean; output?: string }

/** What a job fails with when the browser's stack is full. */
export const TOO_DEEP = "This nests too deeply for the browser's stack. letstar on the command line goes much deeper.";

export type Range = [from: number, to: number];
export type Colour = [from: number, to: number, name: string];
export interface Mend { title: string; range: Range; text: string }
export interface Message { severity: "error" | "warning"; summary: string; text: string; range: Range | null; mends: Mend[] }

export interface Report {
  scheme: string | null;
  type: string | null;
  remarks: string;
  messages: Message[];
  links: Links;
  sourceColours: Colour[];
  schemeColours: Colour[];
}

export interface Hover { code: [introduction: string, code: string][]; comment: string | null }
export interface Ending { status: number; fault: string | null }

export interface Jobs {
  compile: { given: Program; gives: Report };
  /** About the program that was compiled last. */
  hover: { given: number; gives: Hover | null };
  run: { given: Program; gives: Ending };
}

export type Question = { [Job in keyof Jobs]: { job: Job; given: Jobs[Job]["given"] } }[keyof Jobs];
export type Reply = { started: true } | { output: string } | { answer: string } | { failure: string };

export function programOf(files: File[]): Program {
  return { files: structuredClone(files), syntax: "auto", target: "chez", layout: "auto", optimise: false };
}

/** Keeps only what is known of a value that came from a link or from storage. */
export function checkedProgram(value: Partial<Program> | null): Program {
  const files = Array.isArray(value?.files) ? value.files : [];
  if (files.length === 0 || files.some((it) => typeof it?.name !== "string" || typeof it.text !== "string")) {
    throw new Error("it holds no program");
  }
  const program = programOf(files.map(({ name, text }) => ({ name, text: text.replace(/\r\n?/g, "\n") })));
  for (const choice of ["syntax", "target", "layout"] as const) {
    program[choice] = CHOICES[choice].find((it) => it === value?.[choice]) ?? program[choice];
  }
  return { ...program, optimise: value?.optimise === true };
}

/** Where each file starts, as the compiler counts. */
export function startsOf(files: File[]): number[] {
  let next = 0;
  return files.map(({ text }) => (next += text.length + 1) - text.length - 1);
}
