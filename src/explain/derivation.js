// Draws a derivation as proof trees that fold. The page of `explain` and the playground share it.

/**
 * @typedef {{ rule: string, judgement: string, range: [number, number] | null, holds: boolean,
 *   failure: string | null, premises: Step[], legend?: [name: string, meaning: string][] }} Step
 * @typedef {(range: [number, number] | null) => void} Point
 * @typedef {{ point: Point, choose: (step: Step) => void }} Listener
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
 * @param {Step} step @param {Listener} listener @param {number} level @returns {HTMLElement} */
function proof(step, listener, level) {
  const premises = element("div", "premises");
  const judgement = element("code", "", step.judgement);
  const conclusion = element("button", step.failure === null ? "conclusion" : "conclusion fails", judgement, element("small", "", step.rule));
  if (step.failure !== null) conclusion.append(element("strong", "", `✗ ${step.failure || "This fails."}`));
  /** @param {boolean} isOpen */
  const unfold = (isOpen) => {
    conclusion.setAttribute("aria-expanded", String(isOpen));
    premises.replaceChildren(...(isOpen ? step.premises.map((it) => proof(it, listener, level + 1)) : ["⋮"]));
  };
  if (step.premises.length) unfold(level < OPEN_LEVELS || !step.holds);
  conclusion.onclick = () => {
    if (step.premises.length && step.failure === null) {
      unfold(conclusion.getAttribute("aria-expanded") === "false");
      conclusion.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
    listener.choose(step);
  };
  conclusion.onmouseenter = conclusion.onfocus = () => listener.point(step.range);
  conclusion.onmouseleave = conclusion.onblur = () => listener.point(null);
  return element("div", "proof", conclusion, premises);
}

/** Fills `pane` with the trees, and scrolls it, but not the page, to the first premise that fails.
 * @param {HTMLElement} pane @param {Step[]} steps @param {Listener} listener @returns {void} */
export function drawTrees(pane, steps, listener) {
  pane.replaceChildren(...steps.flatMap((step) => [
    element("div", "tree", proof(step, listener, 0)),
    ...(step.legend ?? []).map(([name, meaning]) => element("p", "legend", `where ${name} = ${meaning}`)),
  ]));
  const [failure, tree] = [pane.querySelector(".fails"), pane.querySelector(".tree:has(.fails)")];
  if (!failure || !tree) return;
  const [box, frame] = [failure.getBoundingClientRect(), pane.getBoundingClientRect()];
  pane.scrollTop += box.top - frame.top - Math.max(0, frame.height - box.height) / 2;
  tree.scrollLeft += box.left - frame.left - Math.max(0, frame.width - box.width) / 2;
}
