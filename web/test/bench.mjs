// Times an edit to a 200-line program, from the key to the drawn Scheme, beside the command line.
import { inFolder, LETSTAR, start } from "./browser.mjs";

const repeated = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");
const programs = [
  { name: "typed.eopl", text: repeated(50, (n) => `module m${n}\n  interface [opaque t  one : t  up : (t -> t)]\n  body [type t = int  one = ${n}\n        up = proc (x : t) +(x, one)]\n`) + "% " },
  { name: "standard.scm", text: "(import (scheme base) (scheme write) (srfi 1))\n" + repeated(50, (n) => `(define (f${n} items)\n  (let loop ((rest items) (sum ${n}))\n    (cond ((null? rest) (fold + sum items))\n          (else (loop (cdr rest) (+ sum (car rest)))))))\n`) + "; " },
];
const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];

const site = await start();
for (const file of programs) {
  const page = await site.open(site.linkTo({ files: [file] }));
  await page.click("#source .cm-content");
  await page.keyboard.press("Control+End");
  await page.evaluate(() => addEventListener("keydown", ({ timeStamp }) => {
    window.took = new Promise((done) => new MutationObserver(() => {
      if (document.body.ariaBusy === "false") requestAnimationFrame(() => done(performance.now() - timeStamp));
    }).observe(document.body, { attributes: true }));
  }, true));
  const [inPage, native] = [[], []];
  for (let round = 0; round < 21; round++) {
    await page.keyboard.press("x");
    inPage.push(await page.evaluate(() => window.took));
    inFolder([file], (start) => {
      const before = performance.now();
      start(LETSTAR, "emit", file.name);
      native.push(performance.now() - before);
    });
  }
  const [ours, peer] = [median(inPage), median(native)];
  console.log(`${file.name}: ${ours.toFixed(0)} ms in the page, ${(ours / peer).toFixed(1)} times \`letstar emit\`; the goal is 100 ms`);
}
await site.stop();
