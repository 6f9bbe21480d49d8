//! The language server: the protocol's side of `formwork_codegen::editor`.

mod answers;
mod documents;
mod places;

use std::panic::{AssertUnwindSafe, catch_unwind};

use formwork_runtime::serde_json::{self, Value, json};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{InitializeParams, PublishDiagnosticsParams};

use crate::console::{self, Failure, Outcome};
use documents::Documents;

/// Run a language server for schemas on standard input and output
///
/// An editor starts it. It gives mistakes as you type, quick fixes, hover, definitions, references, rename,
/// completion, an outline and formatting.
#[derive(clap::Args)]
pub struct Args {
    /// Has no effect. Some editors pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Why a request is refused.
type Refusal = (ErrorCode, String);

fn broken(error: impl std::fmt::Display) -> Failure {
    Failure::Invalid(format!("the connection to the editor failed: {error}"))
}

pub fn run() -> Outcome {
    let (connection, threads) = Connection::stdio();
    let was_shut_down = serve(&connection)?;
    drop(connection);
    threads.join().map_err(broken)?;
    if was_shut_down { Ok(()) } else { Err(Failure::Invalid("the editor left without a `shutdown` request".into())) }
}

/// Answers until the editor leaves, and says whether it asked for that first.
fn serve(connection: &Connection) -> Outcome<bool> {
    let (id, params) = connection.initialize_start().map_err(broken)?;
    let params: InitializeParams = serde_json::from_value(params).map_err(broken)?;
    let info = json!({ "name": "formwork", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": info })).map_err(broken)?;

    let send = |message: Message| connection.sender.send(message).map_err(broken);
    let publish = |params: PublishDiagnosticsParams| {
        send(Notification::new(told::PublishDiagnostics::METHOD.into(), params).into())
    };
    let (mut documents, mut is_stale) = (Documents::new(&params), false);
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request).map_err(broken)? => return Ok(true),
            Message::Request(Request { id, method, params }) => {
                let answer = catch_unwind(AssertUnwindSafe(|| answer(&mut documents, &method, params)));
                send(match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, format!("`{method}` failed")))) {
                    Ok(result) => Response { id, response_result: Ok(result) }.into(),
                    Err((code, message)) => Response::new_err(id, code as i32, message).into(),
                })?;
            }
            Message::Notification(Notification { method, params }) => {
                match hear(&mut documents, &method, params) {
                    Ok(cleared) => cleared.into_iter().try_for_each(publish)?,
                    Err(error) => console::warning(format!("`{method}` was ignored: {error}")),
                }
                is_stale |= !method.starts_with("$/");
            }
            Message::Response(_) => {}
        }
        // Checking waits for a pause in typing. A change to one file can matter to every other.
        if connection.receiver.is_empty() && std::mem::take(&mut is_stale) {
            let check = |uri| catch_unwind(AssertUnwindSafe(|| answers::diagnostics(&documents, uri))).ok()?.ok();
            documents.uris().filter_map(check).try_for_each(publish)?;
        }
    }
    Ok(false)
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": [".", ":"] },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
    })
}

fn answer(documents: &mut Documents, method: &str, params: Value) -> Result<Value, Refusal> {
    if [asked::References::METHOD, asked::Rename::METHOD].contains(&method) {
        documents.find_schemas();
    }
    macro_rules! route {
        ($($request:ident => $answer:ident),*) => {
            match method {
                $(asked::$request::METHOD => {
                    let params = serde_json::from_value(params).map_err(|e| (ErrorCode::InvalidParams, e.to_string()))?;
                    let result: <asked::$request as asked::Request>::Result = answers::$answer(documents, params)?;
                    Ok(json!(result))
                })*
                _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
            }
        };
    }
    route! {
        HoverRequest => hover,
        GotoDefinition => definition,
        References => references,
        PrepareRenameRequest => prepare_rename,
        Rename => rename,
        Completion => completion,
        DocumentSymbolRequest => outline,
        Formatting => formatting,
        CodeActionRequest => quick_fixes
    }
}

/// Takes in a notification. For a file that is closed, it gives the message that clears its mistakes.
fn hear(
    documents: &mut Documents,
    method: &str,
    params: Value,
) -> serde_json::Result<Option<PublishDiagnosticsParams>> {
    match method {
        told::DidOpenTextDocument::METHOD => {
            let opened = serde_json::from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
            documents.set(opened.uri, opened.version, opened.text);
            documents.find_schemas();
        }
        told::DidChangeTextDocument::METHOD => {
            let mut changed: lsp_types::DidChangeTextDocumentParams = serde_json::from_value(params)?;
            if let Some(whole) = changed.content_changes.pop() {
                documents.set(changed.text_document.uri, changed.text_document.version, whole.text);
            }
        }
        told::DidCloseTextDocument::METHOD => {
            let closed = serde_json::from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document;
            documents.close(&closed.uri);
            return Ok(Some(PublishDiagnosticsParams::new(closed.uri, Vec::new(), None)));
        }
        told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => documents.find_schemas(),
        _ => {}
    }
    Ok(None)
}
