// Keeps what was typed. Each program that is opened and then changed is a draft of its own.
import { checkedProgram, type Program } from "./protocol";

const PREFIX = "letstar draft ";
const OPEN = "letstar open";

export interface Draft { key: string; saved: number; program: Program }

/** The latest first. */
export function drafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const read = (key: string): Draft => {
    const { saved, program } = JSON.parse(localStorage[key]);
    return { key, saved: Number(saved), program: checkedProgram(program) };
  };
  const all = keys.filter((key) => key.startsWith(PREFIX)).flatMap((key) => attempt(() => read(key)) ?? []);
  return all.sort((one, other) => other.saved - one.saved);
}

/** What this browser tab held before a reload; in a new one, a copy of the latest draft. */
export function resumed(): { key?: string; program: Program } | undefined {
  const own = attempt(() => {
    const { key, program } = JSON.parse(sessionStorage[OPEN]);
    return { key, program: checkedProgram(program) };
  });
  const [latest] = drafts();
  return own ?? (latest && { program: latest.program });
}

/** The draft that this browser tab edits, and what it last knew that to hold. */
let held: { key?: string; text: string } = { text: "" };

const textOf = (program: Program): string => JSON.stringify(checkedProgram(program));

/** A program with no key is kept only for a reload, until it is changed. */
export function hold(program: Program, key?: string): void {
  held = { key, text: textOf(program) };
  attempt(() => (sessionStorage[OPEN] = JSON.stringify({ key, program })));
}

/** If another browser tab has changed the draft, this becomes a new one. Says whether the browser took it. */
export function keep(program: Program): boolean {
  const stored = attempt(() => textOf(JSON.parse(localStorage[held.key ?? ""]).program));
  const key = held.key && stored === held.text ? held.key : PREFIX + Date.now() + Math.random();
  hold(program, key);
  return Boolean(attempt(() => (localStorage[key] = JSON.stringify({ saved: Date.now(), program }))));
}

export function forget(key: string): void {
  attempt(() => localStorage.removeItem(key));
}

/** Storage may be switched off, full or damaged. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
