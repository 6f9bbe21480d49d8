// The grammar, in the TextMate engine that VS Code uses, and the extension's package.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { ROOT, folderWith, positionOf, startServer } from "./support.js";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(readFileSync(`${ROOT}/editor/vscode/form.tmLanguage.json`, "utf8")),
}).loadGrammar("source.form");

/** Each piece of `text` that has a scope, with the innermost one, and the state at the end. */
function tokenize(text) {
    let [pieces, state] = [[], textmate.INITIAL];
    for (const line of text.split("\n")) {
        const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
        const scoped = tokens.filter(({ scopes }) => scopes.length > 1);
        pieces.push(
            ...scoped.map(({ startIndex, endIndex, scopes }) => [line.slice(startIndex, endIndex), scopes.at(-1)]),
        );
        state = ruleStack;
    }
    return { pieces, state };
}

/** The scope of the last `piece` in `text`. */
const scopeOf = (text, piece) => tokenize(text).pieces.findLast(([other]) => other === piece)?.[1] ?? "none";

test("a word is coloured by its place", () => {
    for (const [text, piece, scope] of [
        ["format wav json {", "wav", "entity.name.namespace"],
        ["struct point {", "point", "entity.name.type"],
        ["fn twice(n: u8) = n * 2;", "twice", "entity.name.function"],
        ["flags Options: u16be {", "flags", "storage.type"],
        ["flags Options: u16be {", "u16be", "support.type"],
        ["flags: Options,", "flags", "variable.other.property"],
        ["if flags in A | B {", "flags", "none"],
        ["let size: u32,", "size", "variable.other.property"],
        ["data: bytes[size],", "size", "none"],
        ["check size != 0,", "size", "none"],
        ["size data = 4,", "size", "keyword.other"],
        ["a: bytes[head.default]", "default", "variable.other.property"],
        ["id label?: str", "label", "variable.other.property"],
        ["x in 1..=0x1F", "0x1F", "constant.numeric"],
        ["x in 1..5", "1", "constant.numeric"],
        ['let magic = "a\\x00//"', "\\x00", "constant.character.escape"],
        ['let magic = "\\q"', "\\q", "invalid.illegal"],
        ['"never closed\nstruct A {', "struct", "storage.type"],
        ["/// struct A", "/// struct A", "comment.line.documentation"],
        ["//// struct A", "//// struct A", "comment.line.double-slash"],
        ["/*\nstruct A\n*/", "struct A", "comment.block"],
    ]) {
        assert.equal(scopeOf(text, piece).replace(".form", ""), scope, `${piece} in ${text}`);
    }
});

test("the built-in schemas leave nothing open and nothing illegal", () => {
    const names = readdirSync(`${ROOT}/schemas`).filter((name) => name.endsWith(".form"));
    assert.ok(names.length >= 5);
    for (const name of names) {
        const { pieces, state } = tokenize(readFileSync(`${ROOT}/schemas/${name}`, "utf8"));
        assert.ok(
            state.depth === 1 && pieces.length > 100 && !pieces.some(([, scope]) => scope.startsWith("invalid")),
            name,
        );
    }
});

test("every keyword and built-in type that the language server offers is coloured", async () => {
    const [server, missing] = [await startServer(), new Set()];
    const [binary, json] = ["format b { endian: big, root: R }\n", "format j json { root: R }\n"];
    const places = ["", "struct R { ", "struct R { a: ", "struct R { a: u8 "].flatMap((place) => [
        binary + place,
        json + place,
    ]);
    for (const before of [...places, `${binary}struct R { a: [u8; `]) {
        await server.type("a.form", before);
        const offered = await server.ask("completion", "a.form", { position: positionOf(`${before}$`, "$") });
        assert.ok(offered.length > 0, before);
        // The protocol's numbers for a keyword and for a type parameter, which is what a built-in type is sent as.
        for (const { label } of offered.filter(({ kind }) => kind === 14 || kind === 25)) {
            const uses = ["]", "[", "<", "(", " x {", " x = ", " x(", " x: "].map((after) => before + label + after);
            if (!uses.some((text) => /^(keyword|storage|support)/.test(scopeOf(text, label)))) missing.add(label);
        }
    }
    await server.stop();
    assert.deepEqual([...missing], [], "add these to editor/vscode/form.tmLanguage.json");
});

test("the extension packages, with all that it names", () => {
    const [cwd, file] = [new URL("vscode", import.meta.url), `${folderWith()}/formwork.vsix`];
    execFileSync("vsce", ["package", "--allow-missing-repository", "--out", file], { cwd, stdio: "pipe" });
    const { main, contributes } = JSON.parse(readFileSync(`${ROOT}/editor/vscode/package.json`, "utf8"));
    const names = [
        main,
        contributes.grammars[0].path,
        contributes.languages[0].configuration,
        "node_modules/vscode-languageclient/node.js",
    ];
    for (const name of names) assert.ok(readFileSync(file).includes(`extension/${name}`), name);
});
