// Draws a derivation as proof trees that fold. The page of `explain` and the playground share it.

/**
 * @typedef {{ rule: string, judgement: string, range: [number, number] | null, holds: boolean,
 *   failure: string | null, premises: Step[] }} Step
 * @typedef {(range: [number, number] | null) => void} Point
 */

/** So many levels start unfolded, besides the way to a premise that fails. */
const OPEN_LEVELS = 1;

/** @param {string} tag @param {string} className @param {(Node | string)[]} children @returns {HTMLElement} */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Premises are drawn when they are first unfolded.
 * @param {Step} step @param {Point} point @param {number} level @returns {HTMLElement} */
function proof(step, point, level) {
  const premises = element("div", "premises");
  const judgement = element("code", "", step.judgement);
  const conclusion = element("button", step.failure === null ? "conclusion" : "conclusion fails", judgement, element("small", "", step.rule));
  if (step.failure !== null) conclusion.append(element("strong", "", `✗ ${step.failure || "This fails."}`));
  /** @param {boolean} isOpen */
  const unfold = (isOpen) => {
    conclusion.setAttribute("aria-expanded", String(isOpen));
    premises.replaceChildren(...(isOpen ? step.premises.map((it) => proof(it, point, level + 1)) : ["⋮"]));
  };
  if (step.premises.length) {
    unfold(level < OPEN_LEVELS || !step.holds);
    conclusion.onclick = () => {
      unfold(conclusion.getAttribute("aria-expanded") === "false");
      conclusion.scrollIntoView({ block: "nearest", inline: "nearest" });
    };
  }
  conclusion.onmouseenter = conclusion.onfocus = () => point(step.range);
  conclusion.onmouseleave = conclusion.onblur = () => point(null);
  return element("div", "proof", conclusion, premises);
}

/** @param {Step[]} steps @param {Point} point @returns {HTMLElement[]} */
export function proofTrees(steps, point) {
  return steps.map((step) => element("div", "tree", proof(step, point, 0)));
}
