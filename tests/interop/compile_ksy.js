// Runs the Kaitai compiler: node compile_ksy.js OUT LANGUAGE,LANGUAGE FILE.ksy...
// The readers go to OUT/LANGUAGE/. What the compiler says against a file goes to OUT/NAME.errors.

const fs = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");

const tool = createRequire(path.join(__dirname, "../../target/interop/package.json"));

/** @type {{ parse(text: string, options: { version: string }): unknown }} */
const yaml = tool("yaml");
/** @type {{ compile(language: string, ksy: unknown, importer: null, debug: boolean): Promise<Record<string, string>> }} */
const compiler = tool("kaitai-struct-compiler");

/**
 * @param {string} out
 * @param {string[]} languages
 * @param {string} file
 * @returns {Promise<void>}
 */
async function compile(out, languages, file) {
  const text = fs.readFileSync(file, "utf8");
  const [older, ksy] = ["1.1", "1.2"].map((version) => yaml.parse(text, { version }));
  if (JSON.stringify(older) !== JSON.stringify(ksy)) throw new Error("YAML 1.1 and 1.2 read it differently");
  for (const language of languages) {
    for (const [name, source] of Object.entries(await compiler.compile(language, ksy, null, false))) {
      const target = path.join(out, language, name);
      fs.mkdirSync(path.dirname(target), { recursive: true });
      fs.writeFileSync(target, source);
    }
  }
}

/** @returns {Promise<void>} */
async function main() {
  const [out, languages, ...files] = process.argv.slice(2);
  for (const file of files) {
    const errors = path.join(out, `${path.basename(file, ".ksy")}.errors`);
    await compile(out, languages.split(","), file).catch((error) => fs.writeFileSync(errors, String(error)));
  }
}

main();
