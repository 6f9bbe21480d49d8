// `formwork lsp`, through the protocol library that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { ROOT, positionOf, startServer } from "./support.js";

const COMMON = "/// A place.\nstruct Point { x: u8, y: u8 }\n";
const MAIN = [
    "format main { endian: little, root: Root }",
    'import "../parts/common.form";',
    "struct Root {",
    "    /* é😀 */ let count: u8, /* 😀 */ points: [Point; count],",
    "    rest_of_it: bytes[points[0].x],",
    "}",
    "",
].join("\r\n");
const OTHER = 'format other { endian: big, root: Point }\nimport "parts/common.form";\n';

function withServer(name, run) {
    test(name, { timeout: 60_000 }, async () => {
        const server = await startServer({
            "parts/common.form": COMMON,
            "top/main.form": "stale",
            "other.form": OTHER,
        });
        try {
            await run(server);
        } finally {
            assert.equal(await server.stop(), 0);
        }
    });
}

const rangeOf = (text, part, length = part.length) => ({
    start: positionOf(text, part),
    end: positionOf(text, part, length),
});
const at = (text, part, further) => ({ position: positionOf(text, part, further) });

withServer("a mistake is shown as it is typed, with a quick fix", async (server) => {
    assert.deepEqual(await server.type("top/main.form", MAIN), []);
    const text = MAIN.replace("[Point", "[Piont");
    const [mistake, ...others] = await server.type("top/main.form", text);
    assert.deepEqual([mistake.range, mistake.severity, others], [rangeOf(text, "Piont"), 1, []]);
    assert.equal(mistake.message, "there is no type named `Piont`\ndid you mean `Point`?");
    const [fix] = await server.ask("codeAction", "top/main.form", {
        range: mistake.range,
        context: { diagnostics: [] },
    });
    assert.deepEqual(fix.edit.changes, { [server.uri("top/main.form")]: [{ range: mistake.range, newText: "Point" }] });
    assert.deepEqual(
        await server.ask("codeAction", "top/main.form", { range: rangeOf(text, "Root"), context: { diagnostics: [] } }),
        [],
    );
});

withServer("a warning is one, also in a buffer that has no file", async (server) => {
    const text = "format w { endian: big, root: R } struct R { a: [u8; until it == here] }";
    const found = await server.type("untitled:Untitled-1", text);
    assert.deepEqual(
        found.map(({ severity, range }) => [severity, range]),
        [[2, rangeOf(text, "here")]],
    );
});

withServer("the unsaved text of an import counts until it is closed", async (server) => {
    await server.type("top/main.form", MAIN);
    await server.type("parts/common.form", COMMON.replace("y: u8", "y: u88"));
    const [mistake] = await server.diagnostics("top/main.form", ({ diagnostics }) => diagnostics.length > 0);
    assert.deepEqual(mistake.range, rangeOf(MAIN, '"../parts/common.form"'));
    assert.equal(mistake.relatedInformation[0].location.uri, server.uri("parts/common.form"));
    await server.connection.sendNotification("textDocument/didClose", {
        textDocument: { uri: server.uri("parts/common.form") },
    });
    for (const name of ["top/main.form", "parts/common.form"])
        await server.diagnostics(name, ({ diagnostics }) => diagnostics.length === 0);
});

withServer("hover says how a let is derived", async (server) => {
    await server.type("top/main.form", MAIN);
    const { contents, range } = await server.ask("hover", "top/main.form", at(MAIN, "count]", 2));
    assert.deepEqual(range, rangeOf(MAIN, "count]", 5));
    assert.match(
        contents.value,
        /let count: u8[^]*Offset: 0\. Size: 1 byte\. Derived when writing\. The number of items in `points`/,
    );
    assert.match(
        (await server.ask("hover", "top/main.form", at(MAIN, "Point"))).contents.value,
        /A place\.\n\nSize: 2 bytes/,
    );
    assert.equal(await server.ask("hover", "top/main.form", { position: { line: 99, character: 99 } }), null);
});

withServer("definitions, references and rename cross imports, into files that are not open", async (server) => {
    await server.type("top/main.form", MAIN);
    const [main, common, other] = ["top/main.form", "parts/common.form", "other.form"].map(server.uri);
    assert.deepEqual(await server.ask("definition", "top/main.form", at(MAIN, "x]")), [
        { uri: common, range: rangeOf(COMMON, "x") },
    ]);
    assert.equal((await server.ask("definition", "top/main.form", at(MAIN, "parts")))[0].uri, common);

    const places = [
        [main, MAIN],
        [common, COMMON],
        [other, OTHER],
    ].map(([uri, text]) => ({ uri, range: rangeOf(text, "Point") }));
    const references = (includeDeclaration) =>
        server.ask("references", "top/main.form", { ...at(MAIN, "Point"), context: { includeDeclaration } });
    assert.deepEqual(await references(true), places);
    assert.deepEqual(await references(false), [places[0], places[2]]);

    const rename = (newName) => server.ask("rename", "top/main.form", { ...at(MAIN, "Point"), newName });
    assert.deepEqual(
        (await rename("Dot")).changes,
        Object.fromEntries(places.map(({ uri, range }) => [uri, [{ range, newText: "Dot" }]])),
    );
    await assert.rejects(rename("Root"), /`Root` is declared twice/);
    assert.deepEqual(await server.ask("prepareRename", "top/main.form", at(MAIN, "Point", 5)), places[0].range);
    assert.equal(await server.ask("prepareRename", "top/main.form", at(MAIN, "u8")), null);
});

withServer("a half-typed schema has completion and an outline", async (server) => {
    const text = MAIN.replace(".x],", ".");
    assert.notDeepEqual(await server.type("top/main.form", text), []);
    const complete = async (part) =>
        (await server.ask("completion", "top/main.form", at(text, part, part.length))).map((item) => item.label);
    assert.deepEqual(await complete("points[0]."), ["x", "y"]);
    assert.ok((await complete("points: [Po")).includes("Point"));
    const shown = (symbols) => symbols.map(({ name, children }) => (children ? { [name]: shown(children) } : name));
    assert.deepEqual(shown(await server.ask("documentSymbol", "top/main.form")), [
        "main",
        { Root: ["count", "points", "rest_of_it"] },
    ]);
});

withServer("a JSON schema is understood too", async (server) => {
    const text = readFileSync(`${ROOT}/schemas/glaxnimate.form`, "utf8");
    assert.deepEqual(await server.type("json.form", text), []);
    const [found] = await server.ask("definition", "json.form", at(text, "default Corner", 9));
    assert.deepEqual(found.range, rangeOf(text, "Corner = 0", 6));
    assert.match(
        (await server.ask("hover", "json.form", at(text, "assets?"))).contents.value,
        /Colours, pictures[^]*version 3/,
    );
});

withServer("formatting replaces the text, unless it has a mistake of syntax", async (server) => {
    const format = async (text) => {
        await server.type("a.form", text);
        return server.ask("formatting", "a.form", { options: { tabSize: 2, insertSpaces: false } });
    };
    const range = { start: { line: 0, character: 0 }, end: { line: 1, character: 9 } };
    assert.deepEqual(await format("struct A{\r\nx:u8}//😀"), [
        { range, newText: "struct A {\r\n    x: u8,\r\n} //😀\r\n" },
    ]);
    assert.deepEqual(await format("struct A {}\n"), []);
    assert.equal(await format("struct A {"), null);
});

withServer("a wrong request gets an error, and the server goes on", async (server) => {
    await assert.rejects(server.ask("colorPresentation", "a.form"), { code: -32601 });
    await assert.rejects(server.ask("hover", "a.form"), { code: -32602 });
    await assert.rejects(server.ask("documentSymbol", "a.form"), /is not open/);
    assert.match((await server.type("a.form", 'import "absent.form"; struct A {}'))[0].message, /cannot read/);
    assert.equal((await server.ask("documentSymbol", "a.form"))[0].name, "A");
    assert.deepEqual(await server.type("a.form", ""), []);
});
