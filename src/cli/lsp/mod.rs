//! `letstar lsp`: the editor server. It checks programs, and never runs them.

mod changes;
mod messages;
mod places;
mod questions;
mod transport;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::*;
use serde_json::{Value, from_value, json};

use crate::driver::Refusal;
use messages::Published;
use transport::send;
use workspace::Workspace;

/// Takes a document and a position, and gives the Scheme for the definition there.
const SHOW_SCHEME: &str = "letstar.showScheme";

struct Server {
    stage: Stage,
    /// Its capabilities.
    client: Value,
    workspace: Workspace,
    published: Published,
    is_stale: bool,
}

/// What a request is answered with, or why it is refused.
type Answer<T> = Result<Option<T>, String>;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub fn serve() -> Result<u8, Refusal> {
    let mut server = Server {
        stage: Stage::Starting,
        client: Value::Null,
        workspace: Workspace::new(Vec::new()),
        published: Published::default(),
        is_stale: false,
    };
    let messages = transport::listen();
    // While more edits wait, messages about this one would be out of date.
    while let Ok(message) = messages.try_recv().or_else(|_| {
        server.guarded(Server::refresh);
        messages.recv()
    }) {
        match message {
            Message::Request(request) => server.take(request),
            Message::Notification(it) if it.method == notification::Exit::METHOD => break,
            Message::Notification(it) if server.stage == Stage::Serving => {
                _ = server.guarded(|server| server.heed(it))
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
    match server.stage {
        Stage::Starting => Err(Refusal::Usage("the editor did not start the talk".to_owned())),
        stage => Ok(u8::from(stage != Stage::ShutDown)),
    }
}

fn capabilities(prepares_rename: bool) -> ServerCapabilities {
    let legend = SemanticTokensLegend {
        token_types: questions::TOKEN_TYPES.map(|it| it.1).into(),
        token_modifiers: Vec::new(),
    };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some([".", "#"].map(String::from).into()),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match prepares_rename {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some([" ", "("].map(String::from).into()),
            ..Default::default()
        }),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend,
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: vec![SHOW_SCHEME.to_owned()],
            ..Default::default()
        }),
        ..Default::default()
    }
}

impl Server {
    fn take(&mut self, request: Request) {
        let refuse = |id, code: ErrorCode, why: &str| {
            send(Response::new_err(id, code as i32, why.to_owned()))
        };
        match (self.stage, request.method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => self.start(request),
            (Stage::Starting, _) => {
                refuse(request.id, ErrorCode::ServerNotInitialized, "send `initialize` first")
            }
            (Stage::ShutDown, _) => {
                refuse(request.id, ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (Stage::Serving, request::Shutdown::METHOD) => {
                (self.stage, self.is_stale) = (Stage::ShutDown, false);
                send(Response::new_ok(request.id, ()));
            }
            (Stage::Serving, _) => self.answer(request),
        }
    }

    fn start(&mut self, Request { id, params, .. }: Request) {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let roots = [&params["rootUri"]].into_iter().chain(folders);
        let mut roots = Vec::from_iter(
            roots.filter_map(|it| Url::parse(it.as_str()?).ok()?.to_file_path().ok()),
        );
        roots.dedup();
        (self.stage, self.client) = (Stage::Serving, params["capabilities"].clone());
        self.workspace = Workspace::new(roots);
        let about = json!({ "name": "letstar", "version": env!("CARGO_PKG_VERSION") });
        let capabilities = capabilities(self.supports("textDocument/rename/prepareSupport"));
        send(Response::new_ok(id, json!({ "capabilities": capabilities, "serverInfo": about })));
    }

    /// Whether the client has the capability at a path.
    fn supports(&self, path: &str) -> bool {
        self.client.pointer(&format!("/{path}")).is_some_and(|it| !it.is_null() && *it != false)
    }

    fn watch_files(&self) {
        if self.supports("workspace/didChangeWatchedFiles/dynamicRegistration") {
            let patterns = ["**/*.{eopl,sm,scm,sld,ss,sls,lso}", "**/letstar.toml"];
            let watchers = patterns.map(|it| json!({ "globPattern": it }));
            let method = notification::DidChangeWatchedFiles::METHOD;
            let registration = json!({ "id": "files", "method": method, "registerOptions": { "watchers": watchers } });
            let parameters = json!({ "registrations": [registration] });
            send(Request::new(
                0.into(),
                request::RegisterCapability::METHOD.to_owned(),
                parameters,
            ));
        }
    }

    fn notify<N: notification::Notification>(&self, parameters: N::Params) {
        send(Notification::new(N::METHOD.to_owned(), parameters));
    }

    /// A panic is a fault of letstar's. It is on standard error, and the server goes on.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).ok()
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match method.as_str() {
            notification::Initialized::METHOD => self.watch_files(),
            notification::DidOpenTextDocument::METHOD => self
                .workspace
                .open(from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document),
            notification::DidChangeTextDocument::METHOD => {
                self.workspace.change(from_value(params).ok()?)
            }
            notification::DidCloseTextDocument::METHOD => self
                .workspace
                .close(&from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri),
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => self.workspace.forget(),
            _ => return None,
        }
        self.is_stale = true;
        Some(())
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        type Answer = Result<Value, (ErrorCode, String)>;
        let handle: fn(&mut Self, Value) -> Answer = match method.as_str() {
            request::HoverRequest::METHOD => |it, json| it.ask(Self::hover, json),
            request::SignatureHelpRequest::METHOD => |it, json| it.ask(Self::signature, json),
            request::WorkspaceSymbolRequest::METHOD => {
                |it, json| it.ask(Self::workspace_symbols, json)
            }
            request::Completion::METHOD => |it, json| it.ask(Self::completion, json),
            request::GotoDefinition::METHOD => |it, json| it.ask(Self::definition, json),
            request::GotoImplementation::METHOD => |it, json| it.ask(Self::implementation, json),
            request::References::METHOD => |it, json| it.ask(Self::references, json),
            request::DocumentSymbolRequest::METHOD => |it, json| it.ask(Self::outline, json),
            request::InlayHintRequest::METHOD => |it, json| it.ask(Self::hints, json),
            request::SemanticTokensFullRequest::METHOD => |it, json| it.ask(Self::colours, json),
            request::PrepareRenameRequest::METHOD => |it, json| it.ask(Self::prepare_rename, json),
            request::Rename::METHOD => |it, json| it.ask(Self::rename, json),
            request::CodeActionRequest::METHOD => |it, json| it.ask(Self::actions, json),
            request::ExecuteCommand::METHOD => |it, json| it.ask(Self::show_scheme, json),
            _ => |_, _| Err((ErrorCode::MethodNotFound, "letstar has no such request".to_owned())),
        };
        let outcome = self.guarded(|server| handle(server, params));
        send(
            match outcome.unwrap_or(Err((
                ErrorCode::InternalError,
                "letstar failed on this text".to_owned(),
            ))) {
                Ok(result) => Response::new_ok(id, result),
                Err((code, message)) => Response::new_err(id, code as i32, message),
            },
        );
    }

    fn ask<P: serde::de::DeserializeOwned, T: serde::Serialize>(
        &mut self,
        question: fn(&mut Self, P) -> Answer<T>,
        json: Value,
    ) -> Result<Value, (ErrorCode, String)> {
        let parameters =
            from_value(json).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        question(self, parameters)
            .map(|answer| json!(answer))
            .map_err(|why| (ErrorCode::RequestFailed, why))
    }
}
