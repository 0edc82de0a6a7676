// Marks the counterpart of the token that is pointed at or focused, and shows its type.

/** @type {Links} */
const links = JSON.parse(document.getElementById("links").textContent);
const tip = document.getElementById("tip");
const STOPS = "[data-at]:not(.space)";

/** @type {Map<number, HTMLElement[]>} */
const tokensOn = new Map([
  [SOURCE, [...document.querySelectorAll(".source [data-at]")]],
  [SCHEME, [...document.querySelectorAll(".scheme [data-at]")]],
]);

/** @param {number} side @param {number[][]} rows @returns {void} */
function mark(side, rows) {
  for (const token of tokensOn.get(side)) {
    const at = Number(token.dataset.at);
    const isIndentation = token.matches(".space:first-child");
    if (!isIndentation && rows.some((row) => row[side] <= at && at < row[side + 1])) {
      token.classList.add("marked");
    }
  }
}

/** @returns {void} */
function clear() {
  document.querySelectorAll(".marked").forEach((token) => token.classList.remove("marked"));
  tip.hidden = true;
}

/** @param {HTMLElement} token @returns {void} */
function show(token) {
  clear();
  const side = token.closest(".source") ? SOURCE : SCHEME;
  const { origins, type } = counterparts(links, side, Number(token.dataset.at));
  mark(SOURCE, origins);
  mark(SCHEME, origins);
  if (type) {
    const box = token.getBoundingClientRect();
    tip.textContent = type;
    tip.hidden = false;
    const left = Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - 8);
    tip.style.left = `${Math.max(0, left) + window.scrollX}px`;
    tip.style.top = `${box.bottom + window.scrollY + 6}px`;
  }
}

/**
 * The token that a key leads to from another, within one listing.
 * @param {HTMLElement} token @param {string} key
 * @returns {HTMLElement | undefined}
 */
function destination(token, key) {
  const stops = [...token.closest("pre").querySelectorAll(STOPS)];
  const index = stops.indexOf(token);
  const onAnotherLine = (/** @type {HTMLElement} */ other) => other.parentNode !== token.parentNode;
  const levelWith = (/** @type {HTMLElement | undefined} */ other) => {
    const line = other ? [...other.parentNode.querySelectorAll(STOPS)] : [];
    return line.find((it) => it.offsetLeft + it.offsetWidth > token.offsetLeft) ?? line.at(-1);
  };
  switch (key) {
    case "ArrowLeft": return stops[index - 1];
    case "ArrowRight": return stops[index + 1];
    case "ArrowUp": return levelWith(stops.slice(0, index).findLast(onAnotherLine));
    case "ArrowDown": return levelWith(stops.slice(index).find(onAnotherLine));
    case "Home": return stops[0];
    case "End": return stops.at(-1);
    default: return undefined;
  }
}

for (const listing of document.querySelectorAll(".sides pre")) {
  for (const kind of ["mouseover", "focusin"]) {
    listing.addEventListener(kind, ({ target }) => {
      if (target.matches(STOPS)) show(target);
    });
  }
  listing.addEventListener("mouseleave", clear);
  listing.addEventListener("focusout", clear);
  listing.addEventListener("keydown", (event) => {
    if (event.key === "Escape") clear();
    const next = event.target.matches(STOPS) && !event.altKey && destination(event.target, event.key);
    if (!next) return;
    event.preventDefault();
    // A listing is one stop for Tab: the token that was last visited.
    event.target.tabIndex = -1;
    next.tabIndex = 0;
    next.focus();
  });
}
