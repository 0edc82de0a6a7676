// A whole program in the fragment of a link: its JSON, deflated, in base64url.
import { checkedProgram, type Program } from "./protocol";

const MARK = "#program=";
const MOST_BYTES = 4 << 20;
/** Firefox opens no longer address. */
const MOST_CHARACTERS = 1_000_000;

export async function linkTo(program: Program): Promise<string> {
  const json = new Blob([JSON.stringify(program)]);
  const deflated = json.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (it) => String.fromCharCode(it)).join(""));
  if (json.size > MOST_BYTES || base64.length > MOST_CHARACTERS) throw new Error("This program is too large for a link.");
  return new URL(MARK + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location.href).href;
}

export async function programIn(fragment: string): Promise<Program | undefined> {
  if (!fragment.startsWith(MARK)) return undefined;
  // A link in a sentence may have taken its punctuation along.
  const base64 = fragment.slice(MARK.length).replace(/[^\w-].*/, "").replaceAll("-", "+").replaceAll("_", "/");
  const bytes = Uint8Array.from(atob(base64), (it) => it.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0, next; !(next = await inflated.read()).done; chunks.push(next.value)) {
    if ((size += next.value.length) > MOST_BYTES) throw new Error("it is too large");
  }
  return checkedProgram(JSON.parse(await new Blob(chunks).text()));
}
