// What passes between the page and the compiler. Offsets in the source count through all the files.
import type { Links } from "../../src/explain/counterparts.js";
import type { Step } from "../../src/explain/derivation.js";

export interface File { name: string; text: string; syntax?: string }

export const SYNTAXES = ["auto", "prefix", "infix", "scheme"];

export const CHOICES = {
  target: ["chez", "racket", "guile", "scheme", "r7rs"],
  layout: ["auto", "nested", "flat"],
};

export const SWITCHES = ["optimise", "anyOrder", "polymorphicLet", "foldCase", "derivation"] as const;

/** What `--without` can leave out. */
export const FEATURES = [
  "inference", "opaque-types", "module-procedures", "polymorphism", "variants", "exceptions", "packages", "effects", "prelude", "scheme",
];

export interface Program extends Record<(typeof SWITCHES)[number], boolean> {
  files: File[];
  target: string;
  layout: string;
  without: string[];
  /** The title of the tutorial's lesson that it started as. */
  lesson?: string;
  output?: string;
}

/** What a job fails with when the browser's stack is full. */
export const TOO_DEEP = "This nests too deeply for the browser's stack. letstar on the command line goes much deeper.";

export type Range = [from: number, to: number];
export type Colour = [from: number, to: number, name: string];
export interface Mend { title: string; range: Range; text: string }
export interface Message { severity: "error" | "warning"; summary: string; text: string; range: Range | null; mends: Mend[] }

export interface Report {
  scheme: string | null;
  /** Whether the program asks for a host that is not the target. */
  needsOtherHost: boolean;
  type: string | null;
  remarks: string;
  messages: Message[];
  links: Links;
  derivation: Step[];
  /** The Scheme without its heading and its support code. */
  ownScheme: Range;
  /** Which file seems to be Scheme, although it was not read as that. */
  schemeInDisguise: number | null;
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
  const switches = { optimise: false, anyOrder: false, polymorphicLet: false, foldCase: false, derivation: false };
  return { files: structuredClone(files), target: "chez", layout: "auto", without: [], ...switches };
}

/** Keeps only what is known of a value that came from a link or from storage. One `syntax` may stand for all files'. */
export function checkedProgram(value: Partial<Program & { syntax: string }> | null): Program {
  const files = Array.isArray(value?.files) ? value.files : [];
  if (files.length === 0 || files.some((it) => typeof it?.name !== "string" || typeof it.text !== "string")) {
    throw new Error("it holds no program");
  }
  const program = programOf(files.map(({ name, text, syntax }) => ({
    name, text: text.replace(/\r\n?/g, "\n"), syntax: SYNTAXES.find((it) => it === (syntax ?? value?.syntax)) ?? "auto",
  })));
  for (const choice of ["target", "layout"] as const) {
    program[choice] = CHOICES[choice].find((it) => it === value?.[choice]) ?? program[choice];
  }
  for (const name of SWITCHES) program[name] = value?.[name] === true;
  program.without = FEATURES.filter((it) => Array.isArray(value?.without) && value.without.includes(it));
  return typeof value?.lesson === "string" ? { ...program, lesson: value.lesson } : program;
}

/** Where each file starts, as the compiler counts. */
export function startsOf(files: File[]): number[] {
  let next = 0;
  return files.map(({ text }) => (next += text.length + 1) - text.length - 1);
}
