// The command, a folder to work in, a browser, and a client of the language server.

import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

import puppeteer from "puppeteer-core";
import protocol from "vscode-languageserver-protocol/node.js";

export const { ROOT, FORMWORK_COMMAND, CHROMIUM } = process.env;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "formwork-")));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** A new folder with these files. Its name needs escaping in a URI. */
export function folderWith(files = {}) {
    const folder = mkdtempSync(join(scratch, "é #"));
    for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), content);
    }
    return folder;
}

export function launch() {
    // Chromium's sandbox does not start as root, which CI often is.
    return puppeteer.launch({
        executablePath: CHROMIUM,
        args: ["--no-sandbox"],
        defaultViewport: { width: 1360, height: 760 },
    });
}

/** Writes the page of a file, and gives its URL and how the command ended. */
export function writePage(file, ...options) {
    const path = join(folderWith(), "page.html");
    const run = spawnSync(FORMWORK_COMMAND, ["inspect", file, "--html", "-o", path, ...options], {
        cwd: ROOT,
        encoding: "utf8",
    });
    return { url: pathToFileURL(path).href, status: run.status, stderr: run.stderr };
}

export async function startServer(files = {}) {
    const folder = folderWith(files);
    const server = spawn(FORMWORK_COMMAND, ["lsp"], { stdio: ["pipe", "pipe", "inherit"] });
    const exited = new Promise((resolve) => server.on("exit", resolve));
    const connection = protocol.createProtocolConnection(server.stdout, server.stdin);
    const [published, versions] = [new Map(), new Map()];
    let wake = () => {};
    connection.onNotification(protocol.PublishDiagnosticsNotification.type, (params) => {
        published.set(params.uri, params);
        wake();
    });
    connection.listen();
    const uri = (name) => (name.includes(":") ? name : pathToFileURL(join(folder, name)).href);
    const { capabilities } = await connection.sendRequest(protocol.InitializeRequest.type, {
        processId: null,
        rootUri: pathToFileURL(folder).href,
        capabilities: {},
    });
    await connection.sendNotification(protocol.InitializedNotification.type, {});
    return {
        capabilities,
        connection,
        uri,
        /** Opens or changes a file, and gives its diagnostics. */
        async type(name, text) {
            const textDocument = { uri: uri(name), languageId: "form", version: (versions.get(name) ?? 0) + 1, text };
            const type = versions.has(name)
                ? protocol.DidChangeTextDocumentNotification
                : protocol.DidOpenTextDocumentNotification;
            versions.set(name, textDocument.version);
            await connection.sendNotification(type.type, { textDocument, contentChanges: [{ text }] });
            return this.diagnostics(name, (params) => params.version === textDocument.version);
        },
        /** The diagnostics of a file, once they are as `isWanted` says. */
        async diagnostics(name, isWanted) {
            while (!published.has(uri(name)) || !isWanted(published.get(uri(name))))
                await new Promise((resolve) => (wake = resolve));
            return published.get(uri(name)).diagnostics;
        },
        ask(method, name, params = {}) {
            return connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uri(name) }, ...params });
        },
        async stop() {
            await connection.sendRequest(protocol.ShutdownRequest.type);
            await connection.sendNotification(protocol.ExitNotification.type);
            const status = await exited;
            connection.dispose();
            return status;
        },
    };
}

/** The position of the first `part` in `text`. JavaScript counts UTF-16 units, as the protocol does. */
export function positionOf(text, part, further = 0) {
    const lines = text.slice(0, text.indexOf(part) + further).split(/\r?\n/);
    return { line: lines.length - 1, character: lines.at(-1).length };
}
