// Keeps what was typed. Each program that is opened and then changed is a draft of its own.
import { checkedProgram, type Program } from "./protocol";

const PREFIX = "letstar draft ";
const OPEN = "letstar open";

export interface Draft { key: string; saved: number; program: Program }

function draftAt(key: string | undefined): Draft | undefined {
  if (key === undefined) return undefined;
  return attempt(() => {
    const { saved, program } = JSON.parse(localStorage[key]);
    return { key, saved: Number(saved), program: checkedProgram(program) };
  });
}

/** The latest first. */
export function drafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const all = keys.filter((key) => key.startsWith(PREFIX)).flatMap((key) => draftAt(key) ?? []);
  return all.sort((one, other) => other.saved - one.saved);
}

/** Says whether the browser took it. */
export function store({ key, saved, program }: Draft): boolean {
  return Boolean(attempt(() => (localStorage[key] = JSON.stringify({ saved, program }))));
}

type Open = { key?: string; program: Program };

/** Each entry of the browser's history has a program of its own, so that Back returns to it. */
function entry(): string {
  if (!history.state?.entry) history.replaceState({ entry: String(Math.random()) }, "");
  return `${OPEN} ${history.state.entry}`;
}

/** What this entry of the history held, before a reload or a visit to another, with what other browser tabs have made of it. */
export function resumed(): Open | undefined {
  return attempt(() => {
    const { key, program } = JSON.parse(sessionStorage[entry()]);
    return draftAt(key) ?? { key, program: checkedProgram(program) };
  });
}

export const latest = (): Open | undefined => drafts()[0];

/** The draft that this browser tab edits, and what it last knew that to hold. */
let held: { key?: string; text: string } = { text: "" };

const textOf = (program: Program): string => JSON.stringify(checkedProgram(program));

/** A program with no key is kept only for a reload, until it is changed. */
export function hold(program: Program, key?: string): void {
  held = { key, text: textOf(program) };
  keepForReload(program, key);
}

function keepForReload(program: Program, key?: string): void {
  attempt(() => (sessionStorage[entry()] = JSON.stringify({ key, program })));
}

/** The key of this browser tab's draft, unless another tab has changed or deleted that. */
function ownKey(): string | undefined {
  const draft = draftAt(held.key);
  return draft && textOf(draft.program) === held.text ? draft.key : undefined;
}

/** If another browser tab has changed the draft, this becomes a new one. Says whether the browser took it. */
export function keep(program: Program): boolean {
  const key = ownKey() ?? PREFIX + Date.now() + Math.random();
  const isStored = store({ key, saved: Date.now(), program });
  // A draft that the browser refused to update must not replace the newer text at a reload.
  hold(program, isStored ? key : undefined);
  return isStored;
}

/** A choice alone makes no draft. */
export function keepChoices(program: Program): void {
  if (ownKey()) keep(program);
  else keepForReload(program, held.key);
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
