// Bundles the page, the compiler, the tutorial and the programs that examples/README.md lists into dist.
import { build } from "esbuild";
import { marked } from "marked";
import { copyFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const EXAMPLES = "../examples";

/** @param {string} path @returns {{name: string, text: string}[]} */
function filesOf(path) {
  if (statSync(path).isFile()) return [{ name: basename(path), text: readFileSync(path, "utf8") }];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((it) => /\.(eopl|sm|scm|sld)$/.test(it));
  return names.sort().map((name) => ({ name: name.replaceAll("\\", "/"), text: readFileSync(join(path, name), "utf8") }));
}

const lessons = readFileSync("../docs/tutorial.md", "utf8").split("\n## ");

/** The tutorial's section of this number, without what the page itself shows: the program, its Scheme and what a shell prints.
 * An exercise's answer stays, folded.
 * @param {string} title @returns {string | null} */
function lessonFor(title) {
  const section = lessons.find((it) => /^\d+\./.test(it) && parseInt(it) === parseInt(title));
  if (!section) return null;
  const text = section
    .replace(/^.*/, "")
    .replace(/^In a shell,.*\n\n/gm, "")
    .replace(/(<details>[^]*?<\/details>)|^```console\n[^]*?^```\n/gm, "$1")
    .replace(/[:.]\n(\n```\w+ (from|emitted)=[^]*?^```\n)+/gm, ".\n")
    .replace(/^\$ .*\n/gm, "")
    .replace(/\[(.+?)\]\(.+?\)/g, "$1");
  return marked.parse(text, { async: false });
}

const examples = readFileSync(join(EXAMPLES, "README.md"), "utf8").split("\n## ").flatMap((section) =>
  [...section.matchAll(/^- \[(.+?)\]\((.+?)\): (.+)$/gm)].map(([, title, path, shows]) => ({
    group: section.split("\n")[0], title, shows: shows.replaceAll("`", ""), lesson: lessonFor(title),
    // Files that the line names come in its order.
    files: filesOf(join(EXAMPLES, path)).sort((one, other) => shows.indexOf(one.name) - shows.indexOf(other.name)),
  })));
writeFileSync("generated/examples.json", JSON.stringify(examples));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["src/page.ts", "src/worker.ts", "src/page.css"],
  bundle: true, minify: true, format: "esm", target: "es2022", outdir: "dist",
});
copyFileSync("src/index.html", "dist/index.html");
copyFileSync("generated/letstar_bg.wasm", "dist/letstar.wasm");
