//! How fast the language server answers, and how fast a page of `inspect --html` opens and scrolls.

use std::fs;
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use formwork_bench::{Goal, Report, Sides};
use formwork_runtime::serde_json::{self, Value, json};
use formwork_tests::repository;
use lsp_server::{Message, Notification, Request};

const URI: &str = "untitled:schema";

fn main() {
    let Some(mut report) = Report::start("editor", "ms") else { return };
    let text = fs::read_to_string(repository("schemas/pixquare.form")).unwrap();
    let mut server = Server::start(&text);
    // A use of a type, and a place in an expression, where completion has the most to do.
    let [ty, value] = [": Size", "if "].map(|before| {
        let mut lines = text.lines().enumerate().filter(|(_, line)| !line.contains("//"));
        let (line, column) = lines.find_map(|(number, line)| Some((number, line.find(before)?))).unwrap();
        json!({ "line": line, "character": column + before.len() })
    });
    for (name, method, position) in [
        ("mistakes", "didChange", &ty),
        ("hover", "hover", &value),
        ("completion", "completion", &value),
        ("references", "references", &ty),
        ("rename", "rename", &ty),
        ("outline", "documentSymbol", &ty),
        ("formatting", "formatting", &ty),
    ] {
        // Each method takes the members that it knows.
        let params = json!({
            "textDocument": { "uri": URI, "version": 2 },
            "contentChanges": (method == "didChange").then(|| json!([{ "text": text }])),
            "position": position,
            "newName": "Renamed",
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "options": { "tabSize": 4, "insertSpaces": true },
        });
        let measure = || Sides { ours: server.median(&format!("textDocument/{method}"), &params), other: 50.0 };
        report.row(&format!("lsp-{name}"), "50 ms", Goal::AtMost(1.0), measure);
    }
    server.stop();

    let times = std::cell::LazyCell::new(page_times);
    for (name, key, beside, other) in [
        ("page-opens", "open", "2 s", 2000.0),
        ("page-scrolls-fields", "tree", "50 frames a second", 20.0),
        ("page-scrolls-bytes", "bytes", "50 frames a second", 20.0),
    ] {
        if !report.wants(name) {
            continue;
        }
        match times.as_ref().and_then(|times| times[key].as_f64()) {
            Some(ours) => report.row(name, beside, Goal::AtMost(1.0), || Sides { ours, other }),
            None => eprintln!("skipping editor/{name}, which needs Node.js and Chromium"),
        }
    }
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

struct Server {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Server {
    fn start(text: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
        let mut child = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut server = Self { answers: BufReader::new(child.stdout.take().unwrap()), child };
        server.exchange("initialize", &json!({ "capabilities": {} }));
        server.send(Notification::new("initialized".into(), json!({})).into());
        let document = json!({ "uri": URI, "languageId": "form", "version": 1, "text": text });
        server.exchange("textDocument/didOpen", &json!({ "textDocument": document }));
        server
    }

    fn send(&mut self, message: Message) {
        message.write(self.child.stdin.as_mut().unwrap()).unwrap();
    }

    /// The answer to a request, or the mistakes that are published after a notification.
    fn exchange(&mut self, method: &str, params: &Value) -> Value {
        self.send(match method.contains("/did") {
            true => Notification::new(method.into(), params).into(),
            false => Request::new(1.into(), method.into(), params).into(),
        });
        match Message::read(&mut self.answers).unwrap().unwrap() {
            Message::Response(response) => response.response_result.unwrap(),
            Message::Notification(Notification { params, .. }) | Message::Request(Request { params, .. }) => params,
        }
    }

    fn median(&mut self, method: &str, params: &Value) -> f64 {
        let mut times = [0.0; 21].map(|_| {
            let (start, answer) = (Instant::now(), self.exchange(method, params));
            assert!(!answer.is_null() && (answer != json!([]) || method.ends_with("formatting")), "{method}");
            start.elapsed().as_secs_f64() * 1000.0
        });
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    }

    fn stop(mut self) {
        self.exchange("shutdown", &Value::Null);
        self.send(Notification::new("exit".into(), ()).into());
        assert!(self.child.wait().unwrap().success());
    }
}

/// What Chromium measures on the page of a 10 MB file with 200,000 fields.
fn page_times() -> Option<Value> {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [schema, file, page] = ["records.form", "records.bin", "page.html"].map(|name| folder.path().join(name));
    let text = "format records { endian: little, root: Root } struct Root { records: [Record; rest] }
        struct Record { id: u32, let size: u16, name: str[12], data: bytes[size] }";
    fs::write(&schema, text).unwrap();
    let record = |id: u32| {
        let data = (0..232).map(|index| (id.wrapping_mul(2_654_435_761).wrapping_mul(index) >> 24) as u8);
        [&id.to_le_bytes()[..], &232u16.to_le_bytes(), format!("name {id:07}").as_bytes(), &data.collect::<Vec<_>>()]
            .concat()
    };
    fs::write(&file, (0..40_000).flat_map(record).collect::<Vec<_>>()).unwrap();
    assert_eq!(fs::metadata(&file).unwrap().len(), 10_000_000);
    let arguments =
        [Path::new("inspect"), &file, "--schema".as_ref(), &schema, "--html".as_ref(), "-o".as_ref(), &page];
    assert!(Command::new(env!("CARGO_BIN_EXE_formwork")).args(arguments).status().unwrap().success());

    let measured =
        Command::new(repository("tests/editor/run")).arg("measure").arg(page).stderr(Stdio::inherit()).output();
    let times: Value = serde_json::from_slice(&measured.ok()?.stdout).ok()?;
    assert_eq!(times["fields"], 200_001);
    Some(times)
}
