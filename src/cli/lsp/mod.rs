//! `letstar lsp`: the editor server. It checks programs, and never runs them.

mod changes;
mod messages;
mod places;
mod questions;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::*;
use serde_json::{Value, from_value, json};

use crate::driver::Refusal;
use messages::Published;
use workspace::Workspace;

/// Takes a document and a position, and gives the Scheme for the definition there.
const SHOW_SCHEME: &str = "letstar.showScheme";

struct Server {
    connection: Connection,
    workspace: Workspace,
    published: Published,
    is_stale: bool,
}

/// What a request is answered with, or why it is refused.
type Answer<T> = Result<Option<T>, String>;

pub fn serve() -> Result<u8, Refusal> {
    let (connection, threads) = Connection::stdio();
    let failure = |error: lsp_server::ProtocolError| {
        Refusal::Usage(format!("the editor did not start the talk: {error}"))
    };
    let (id, parameters) = connection.initialize_start().map_err(failure)?;
    let about = json!({ "name": "letstar", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": about }))
        .map_err(failure)?;
    let roots = [&parameters["rootUri"]].into_iter().chain(
        parameters["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]),
    );
    let roots = roots.filter_map(|it| Url::parse(it.as_str()?).ok()?.to_file_path().ok()).collect();
    let mut server = Server {
        connection,
        workspace: Workspace::new(roots),
        published: Published::default(),
        is_stale: false,
    };
    let mut is_shut_down = false;
    while let Ok(message) = server.connection.receiver.recv() {
        match message {
            Message::Request(request) if request.method == request::Shutdown::METHOD => {
                is_shut_down = true;
                server.send(Response::new_ok(request.id, ()));
            }
            Message::Request(request) => server.answer(request),
            Message::Notification(it) if it.method == notification::Exit::METHOD => break,
            Message::Notification(it) => {
                server.guarded(|server| _ = server.heed(it)).unwrap_or_default()
            }
            Message::Response(_) => {}
        }
        // While more edits wait, messages about this one would be out of date.
        if server.connection.receiver.is_empty() {
            server.guarded(Server::refresh);
        }
    }
    // The last replies are written once nothing can send more.
    drop(server);
    threads
        .join()
        .map_err(|error| Refusal::Usage(format!("the talk with the editor broke down: {error}")))?;
    Ok(u8::from(!is_shut_down))
}

fn capabilities() -> ServerCapabilities {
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
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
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
    /// If the editor has gone, its requests end too.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn notify<N: notification::Notification>(&self, parameters: N::Params) {
        self.send(Notification::new(N::METHOD.to_owned(), parameters));
    }

    /// A panic is a fault of letstar's. It is on standard error, and the server goes on.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).ok()
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match method.as_str() {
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
        self.send(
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
