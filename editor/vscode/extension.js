// Starts `formwork lsp` for .form files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
    const command = vscode.workspace.getConfiguration("formwork").get("path", "formwork");
    const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.form");
    const options = { documentSelector: [{ language: "form" }], synchronize: { fileEvents } };
    const client = new LanguageClient("formwork", "Formwork", { command, args: ["lsp"] }, options);
    context.subscriptions.push(fileEvents, client);
    try {
        await client.start();
    } catch {
        vscode.window.showErrorMessage(`Cannot run \`${command} lsp\`. Install Formwork, or set \`formwork.path\`.`);
    }
};
