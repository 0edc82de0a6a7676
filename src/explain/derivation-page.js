// The page of `explain --derivation --html`: marks the source of the step that is pointed at.
import { drawTrees } from "./derivation.js";

/** @type {{ steps: import("./derivation.js").Step[], files: { name: string, start: number, text: string }[] }} */
const { steps, files } = JSON.parse(document.getElementById("data")?.textContent ?? "");
const listing = /** @type {HTMLElement} */ (document.getElementById("source"));

/** Offsets count bytes. @type {import("./derivation.js").Point} */
function point(range) {
  listing.replaceChildren(...files.flatMap(({ name, start, text }) => {
    const bytes = new TextEncoder().encode(text);
    const [from, to] = (range ?? [0, 0]).map((at) => Math.max(0, at - start));
    const [before, marked, after] = [[0, from], [from, to], [to]].map((it) => new TextDecoder().decode(bytes.subarray(...it)));
    const heading = Object.assign(document.createElement("h2"), { textContent: name });
    return [heading, before, ...(marked ? [Object.assign(document.createElement("mark"), { textContent: marked })] : []), after];
  }));
  listing.querySelector("mark")?.scrollIntoView({ block: "nearest" });
}

drawTrees(/** @type {HTMLElement} */ (document.getElementById("derivation")), steps, { point, choose: (step) => point(step.range) });
point(null);
