//! A small editor, which names places by the text at them.

use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use lsp_types::Url;
use serde_json::{Value, json};

use crate::support::{Folder, LETSTAR};

pub struct Client {
    pub folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    buffers: HashMap<String, String>,
    published: HashMap<String, Value>,
    pub shown: Vec<String>,
    pub asked: Vec<Request>,
}

impl Client {
    /// The files are on the disk, and the first is open.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let document = json!({
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": {} },
            "publishDiagnostics": { "relatedInformation": true },
            "rename": { "prepareSupport": true },
        });
        let workspace = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
        Self::capable_of(json!({ "textDocument": document, "workspace": workspace }), files)
    }

    pub fn capable_of(capabilities: Value, files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        let mut server = Command::new(LETSTAR)
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let (buffers, published, shown, asked) = Default::default();
        let mut client = Client { folder, server, replies, buffers, published, shown, asked };
        client
            .request(
                "initialize",
                json!({ "capabilities": capabilities, "rootUri": client.uri("") }),
            )
            .unwrap();
        client.notify("initialized", json!({}));
        client.open(files[0].0, files[0].1);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.folder.path().join(name)).unwrap().into()
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.into(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            match Message::read(&mut self.replies).unwrap().unwrap() {
                Message::Response(response) => {
                    return response.response_result.map_err(|it| it.message);
                }
                Message::Notification(Notification { params, .. }) => {
                    match params["uri"].as_str() {
                        Some(uri) => {
                            _ = self.published.insert(uri.into(), params["diagnostics"].clone())
                        }
                        None => self.shown.push(params["message"].as_str().unwrap().into()),
                    }
                }
                Message::Request(request) => self.asked.push(request),
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), text.into());
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": self.uri(name), "languageId": "", "version": 1, "text": text } }));
    }

    pub fn text(&self, name: &str) -> String {
        self.buffers.get(name).cloned().unwrap_or_else(|| self.folder.read(name))
    }

    /// The place of the `^` in `marked`, which is otherwise a piece of the file.
    pub fn at(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let before =
            &text[..text.find(&marked.replace('^', "")).expect(marked) + marked.find('^').unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": before.matches('\n').count(), "character": character } })
    }

    pub fn ask(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let mut parameters = self.at(name, marked);
        parameters["context"] = json!({ "includeDeclaration": true });
        parameters["range"] = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
        self.request(&format!("textDocument/{method}"), parameters).unwrap()
    }

    fn offset(text: &str, position: &Value) -> usize {
        let lines = Vec::from_iter(text.split_inclusive('\n').chain([""]));
        let (line, character) = (
            position["line"].as_u64().unwrap() as usize,
            position["character"].as_u64().unwrap() as usize,
        );
        lines[..line].concat().len()
            + String::from_utf16(&Vec::from_iter(lines[line].encode_utf16().take(character)))
                .unwrap()
                .len()
    }

    fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().trim_start_matches('/').to_owned()
    }

    /// As `FILE:LINE TEXT`.
    pub fn describe(&self, uri: &Value, range: &Value) -> String {
        let name = self.name(uri.as_str().unwrap());
        let text = self.text(&name);
        format!(
            "{name}:{} {}",
            range["start"]["line"].as_u64().unwrap() + 1,
            &text[Self::offset(&text, &range["start"])..Self::offset(&text, &range["end"])]
        )
    }

    pub fn places(&mut self, method: &str, name: &str, marked: &str) -> Vec<String> {
        self.ask(method, name, marked)
            .as_array()
            .unwrap()
            .iter()
            .map(|it| self.describe(&it["uri"], &it["range"]))
            .collect()
    }

    /// Changes the buffers, and not the disk.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(uri);
            let mut text = self.text(&name);
            self.open(&name, &text);
            for edit in edits.as_array().unwrap().iter().rev() {
                let range = &edit["range"];
                text.replace_range(
                    Self::offset(&text, &range["start"])..Self::offset(&text, &range["end"]),
                    edit["newText"].as_str().unwrap(),
                );
                let change = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "range": range, "text": edit["newText"] }] });
                self.notify("textDocument/didChange", change);
            }
            self.buffers.insert(name, text);
        }
    }

    pub fn rename(&mut self, name: &str, marked: &str, new: &str) -> Result<(), String> {
        let mut parameters = self.at(name, marked);
        parameters["newName"] = new.into();
        self.request("textDocument/rename", parameters).map(|edit| self.apply(&edit))
    }

    pub fn fixes(&mut self, name: &str) -> Vec<Value> {
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
        let parameters = json!({ "textDocument": { "uri": self.uri(name) }, "range": range, "context": { "diagnostics": [], "only": ["quickfix"] } });
        self.request("textDocument/codeAction", parameters).unwrap().as_array().unwrap().clone()
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.fixes(name);
        self.published
            .get(&self.uri(name))
            .map_or_else(Vec::new, |it| it.as_array().unwrap().clone())
    }

    /// Each as its code and its place.
    pub fn messages(&mut self, name: &str) -> Vec<String> {
        let all = self.diagnostics(name);
        // Lints are only hints.
        all.iter()
            .filter(|it| it["severity"] != 4)
            .map(|it| {
                format!(
                    "{} {}",
                    it["code"].as_str().unwrap(),
                    self.describe(&self.uri(name).into(), &it["range"])
                )
            })
            .collect()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.request("shutdown", Value::Null).unwrap();
            self.notify("exit", Value::Null);
            assert!(self.server.wait().unwrap().success());
        }
    }
}
