// The page of `inspect --html`, in Chromium, as a user works it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";

import { ROOT, folderWith, launch, writePage } from "./support.js";

const browser = await launch();
after(() => browser.close());

/** Opens the page of a file. The test fails if the script does, or if the page asks for anything. */
async function open(t, file, options = [], status = 0) {
    const [written, page, problems] = [writePage(file, ...options), await browser.newPage(), []];
    assert.equal(written.status, status, written.stderr);
    page.on("pageerror", (error) => problems.push(error));
    page.on("console", (message) => problems.push(message.text()));
    page.on("request", (request) => request.url() === written.url || problems.push(request.url()));
    await page.goto(written.url);
    t.after(() => page.close().then(() => assert.deepEqual(problems, [])));
    return Object.assign(page, {
        text: (selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent).join(" ")),
        path: () => page.text("#details h3 :is(.name, .aside)"),
        async clickByte(half, column) {
            const { x, y, width } = await (await page.$(half)).boundingBox();
            await page.mouse.click(x + ((column + 0.5) * width) / 16, y + 10);
        },
        async press(...keys) {
            for (const key of keys) await page.keyboard.press(key);
        },
        async find(query) {
            await page.keyboard.press("/");
            await page.keyboard.type(query);
            await page.keyboard.press("Escape");
        },
    });
}

function openWith(t, body, bytes, status = 0, name = "file.bin") {
    const folder = folderWith({
        "test.form": `format test { endian: little, root: Root }\n${body}`,
        [name]: Buffer.from(bytes),
    });
    return open(t, `${folder}/${name}`, ["--schema", `${folder}/test.form`], status);
}

const SIMPLE = `struct Root {
    let count: u8,
    /// Where \`they\` are.
    points: [Point; count],
    pad[2],
    name: str[rest],
}
struct Point { x: u16, y: u8 }`;
const SIMPLE_FILE = [2, 0x34, 0x12, 7, 1, 0, 9, 0xee, 0xff, 72, 105];

test("a field marks its bytes, and a byte opens its field", async (t) => {
    const page = await openWith(t, SIMPLE, SIMPLE_FILE);
    assert.equal(await page.text("#summary"), "test · 11 bytes · 10 fields · valid");
    assert.equal(await page.text(".letters"), "·4·······Hi");
    await page.click("#node-3");
    assert.deepEqual([await page.path(), await page.text(".pairs .marked")], ["points[0].x", "34 12"]);
    assert.match(await page.text("#details"), /u16 = 4660 \(0x1234\).*2 bytes at 1.*test\.form:9/);
    await page.click("#node-1 .twisty");
    assert.deepEqual([await page.$("#node-3"), await page.text(".pairs .within")], [null, "34 12 07 01 00 09"]);
    assert.match(await page.text("#details"), /Where they are\.test\.form:5 +points: \[Point; count\],/);
    await page.clickByte(".pairs", 6);
    assert.equal(await page.text('[aria-selected="true"] .label'), "y: u8 = 9");
    assert.deepEqual([await page.text(".pairs .derived"), await page.text(".pairs .unaccounted")], ["02", "ee ff"]);
    await page.click('#strip [title^="name: 2 bytes, 18%"]');
    assert.equal(await page.path(), "name");
});

test("the keyboard works the tree, the bytes and the search", async (t) => {
    const page = await openWith(t, SIMPLE, SIMPLE_FILE);
    for (const [keys, path] of [
        [["ArrowDown", "ArrowRight", "ArrowRight"], "points[0].x"],
        [["ArrowLeft", "ArrowLeft", "ArrowDown"], "points[1]"],
        [["End"], "name"],
        [["Home", "Tab", "ArrowRight", "ArrowRight", "ArrowRight"], "points[0].y"],
        [["/", "y", "Enter"], "points[1].y"],
        [["Enter"], "points[0].y"],
    ]) {
        await page.press(...keys);
        assert.equal(await page.path(), path, String(keys));
    }
    await page.press("Escape");
    for (const [query, path, matches] of [
        ["points[1].x", "points[1].x", "1 of 1"],
        ["0x1234", "points[0].x", "1 of 1"],
        ["hi", "name", "1 of 1"],
        ["9", "points[1].y", "1 of 1"],
        ["@0", "count", ""],
        ["zzz", "count", "No match"],
    ]) {
        await page.find(query);
        assert.deepEqual([await page.path(), await page.text("#matches")], [path, matches], query);
    }
});

const BLOCKS = `struct Root { let offset: u8, block: packed<Inner>(zlib)[prefix u8], at offset { far: u8 } heap[rest] }
struct Inner { word: str[3], kind: Kind }
enum Kind: u8 { A }`;
function blockFile(content) {
    const stored = deflateSync(Buffer.from(content));
    return [stored.length + 3, stored.length, ...stored, 0xaa, 0xbb];
}

test("a block opens into its decoded bytes, and an offset leads to its target", async (t) => {
    const page = await openWith(t, BLOCKS, blockFile("abc\0"));
    await page.press("Enter");
    assert.deepEqual(
        [await page.path(), await page.text(".pairs .marked"), await page.text(".pairs .unaccounted")],
        ["far", "bb", "aa"],
    );
    await page.press("Backspace", "ArrowDown");
    await page.click("#details button");
    assert.deepEqual(
        [await page.text("#space"), await page.text(".pairs span")],
        ["The file › block.data, decoded: 4 bytes", "61 62 63 00"],
    );
    await page.clickByte(".letters", 1);
    assert.equal(await page.path(), "block.data.word");
    await page.click("#space button");
    assert.deepEqual([await page.path(), await page.text("#space")], ["block", "The file"]);

    const frames = await open(t, "fixtures/qgf/animation.qgf");
    await frames.find("frames[1]");
    await frames.press("Enter");
    assert.equal(await frames.path(), "frames[1].value");
});

test("a file that does not read opens at the fault", async (t) => {
    const short = await openWith(t, SIMPLE, SIMPLE_FILE.slice(0, 8), 1);
    assert.match(await short.text("#notes .fault"), /the data ends too early.*test\.form:6/);
    assert.equal(await short.text(".pairs .at-fault"), "ee");
    const inside = await openWith(t, BLOCKS, blockFile("abc\x05"), 1);
    assert.deepEqual([await inside.path(), await inside.text(".pairs .at-fault")], ["block.data.kind", "05"]);
    const empty = await openWith(t, SIMPLE, [], 1);
    assert.equal(await empty.text(".pairs .at-fault"), "end");
    const far = await openWith(
        t,
        'struct Root { a: bytes[50000], let magic = "A" }',
        [...new Uint8Array(50000), 66],
        1,
    );
    assert.deepEqual([await far.path(), await far.text(".pairs .at-fault")], ["magic", "42"]);
    assert.ok(await (await far.$(".pairs .at-fault")).isIntersectingViewport());
});

test("text from the file, its name and the schema stays text", async (t) => {
    const markup = "</script><!--<script><img src=x onerror=console.log(1)>";
    const body = `struct Root {\n/// ${markup}\ntext: str[rest], check len(text) == 0 else warning "${markup}" }`;
    const page = await openWith(t, body, markup, 0, "<img src=x>.bin");
    assert.equal((await page.text("#details")).split(markup).length, 4);
    assert.ok((await page.text("#notes")).includes(markup));
    assert.deepEqual([await page.text("h1"), await page.$("img")], ["<img src=x>.bin", null]);
});

test("a JSON file has its properties' docs, also in UTF-16", async (t) => {
    const text = readFileSync(`${ROOT}/fixtures/glaxnimate/v8.rawr`, "utf8");
    for (const bytes of [text, Buffer.from(`\ufeff${text}`, "utf16le")]) {
        const page = await open(t, `${folderWith({ "a.rawr": bytes })}/a.rawr`);
        await page.find("format.format_version");
        assert.match(
            await page.text("#details"),
            /The version of the format\.glaxnimate\.form:\d+ +format_version: i32/,
        );
        assert.equal(await page.text(".letters .marked"), "8");
    }
});

test("a page says what it left out, and its end can be reached", async (t) => {
    const bytes = Buffer.alloc(300_000 + (64 << 20), 1).fill(0x5a, (64 << 20) - 1);
    const page = await openWith(t, "struct Root { many: [u8; 300000], bulk: bytes[rest] }", bytes);
    assert.match(await page.text("#notes"), /300,000 bytes after the first 64 MiB.*200,000 values/);
    await page.find(`@${(64 << 20) - 1}`);
    assert.deepEqual([await page.path(), await page.text(".pairs .at-cursor")], ["bulk", "5a"]);
    assert.ok(await (await page.$(".pairs .at-cursor")).isIntersectingViewport());
    await page.press("Tab", "End");
    assert.equal(await page.text(".pairs .at-cursor"), "··");
    assert.ok((await page.$$(".row")).length < 100);
});

test("it follows the system's light or dark, and the button changes that", async (t) => {
    const page = await open(t, "fixtures/pixquare/complete.px", ["--path", "layers[0]"]);
    assert.equal(await page.path(), "layers[0]");
    const background = () => page.$eval("body", (body) => getComputedStyle(body).backgroundColor);
    assert.equal(await background(), "rgb(255, 255, 255)");
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
    assert.equal(await background(), "rgb(22, 24, 29)");
    await page.click("#theme");
    assert.equal(await background(), "rgb(255, 255, 255)");
});
