//! Publishes the messages about the open documents' programs, and keeps their mends.

use std::collections::{BTreeMap, HashMap};

use lsp_types::notification::{PublishDiagnostics, ShowMessage};
use lsp_types::*;

use super::places::{self, tidy};
use super::{Answer, SHOW_SCHEME, Server};
use crate::diagnostic::{self, Severity};
use crate::driver;
use crate::source::Sources;

/// A message, with the title and the edit of each mend.
type Message = (Diagnostic, Vec<(String, Location, String)>);

#[derive(Default)]
pub struct Published {
    by_file: BTreeMap<String, Vec<Message>>,
    /// What was last said to be wrong with a `letstar.toml`.
    complaint: Option<String>,
}

impl Server {
    pub(super) fn refresh(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        let names = Vec::from_iter(
            self.workspace.documents.keys().filter(|it| !self.workspace.is_copy(it)).cloned(),
        );
        let mut by_file: BTreeMap<String, Vec<Message>> =
            names.iter().map(|it| (it.clone(), Vec::new())).collect();
        let (mut checked, mut complaint) = (Vec::new(), None);
        for name in &names {
            let program = self.workspace.program_of(name);
            let missing = program
                .files
                .iter()
                .find(|it| self.workspace.text(&it.to_string_lossy()).is_none());
            let missing = missing
                .map(|it| format!("letstar.toml lists {}, which cannot be read", it.display()));
            complaint = complaint.or(self.workspace.described(name).err()).or(missing);
            if checked.contains(&program.files) {
                continue;
            }
            let (files, mut session) = self.workspace.prepare(&program, &[], false);
            checked.push(program.files);
            if self.guarded(|_| driver::check(&files, &mut session)).is_none() {
                complaint = Some(format!("letstar failed while checking {name}"));
            }
            for diagnostic in session.diagnostics.iter() {
                let (file, message) = self.convert(diagnostic, &session.sources);
                let own = by_file.entry(file.unwrap_or_else(|| name.clone())).or_default();
                own.extend((!own.contains(&message)).then_some(message));
            }
        }
        let gone = self
            .published
            .by_file
            .keys()
            .filter(|it| !by_file.contains_key(*it))
            .map(|it| (it, &[][..]));
        for (name, messages) in by_file.iter().map(|(name, all)| (name, all.as_slice())).chain(gone)
        {
            let Some(uri) = self.workspace.uri(name).or_else(|| Url::parse(name).ok()) else {
                continue;
            };
            let version = self.workspace.documents.get(name).map(|it| it.version);
            self.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                uri,
                messages.iter().map(|it| it.0.clone()).collect(),
                version,
            ));
        }
        if let Some(message) = complaint.clone().filter(|_| complaint != self.published.complaint) {
            self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message });
        }
        self.published = Published { by_file, complaint };
    }

    /// Also gives the file that it is in, if it has a place there.
    fn convert(
        &self,
        diagnostic: &diagnostic::Diagnostic,
        sources: &Sources,
    ) -> (Option<String>, Message) {
        let mut labels = Vec::from_iter(
            diagnostic
                .labels
                .iter()
                .filter_map(|it| Some((it, self.workspace.location(sources, it.span)?))),
        );
        labels.sort_by_key(|it| !it.0.primary);
        let first = labels.first().map(|it| it.0);
        let remark = first.map(|it| it.message.clone()).filter(|it| !it.is_empty());
        let help = diagnostic.help.iter().map(|it| format!("help: {it}"));
        let lines = [diagnostic.message.clone()]
            .into_iter()
            .chain(remark)
            .chain(diagnostic.notes.clone())
            .chain(help);
        let related = labels.iter().skip(1).map(|(label, location)| DiagnosticRelatedInformation {
            location: location.clone(),
            message: label.message.clone(),
        });
        let is_lint = diagnostic::codes::LINTS.contains(&diagnostic.code);
        let converted = Diagnostic {
            tags: is_lint.then(|| vec![DiagnosticTag::UNNECESSARY]),
            range: first.map_or_else(Range::default, |it| places::range(sources, it.span)),
            severity: Some(if diagnostic.severity == Severity::Error {
                DiagnosticSeverity::ERROR
            } else if is_lint {
                DiagnosticSeverity::HINT
            } else {
                DiagnosticSeverity::WARNING
            }),
            code: Some(NumberOrString::String(diagnostic.code.0.to_owned())),
            source: Some("letstar".to_owned()),
            message: Vec::from_iter(lines).join("\n"),
            related_information: self
                .supports("textDocument/publishDiagnostics/relatedInformation")
                .then(|| related.collect()),
            ..Default::default()
        };
        let mends = diagnostic.mends.iter().filter_map(|it| {
            Some((it.title.clone(), self.workspace.location(sources, it.span)?, it.text.clone()))
        });
        let file =
            first.and_then(|it| sources.file_of(it.span)).map(|id| tidy(&sources.get(id).name));
        (file, (converted, mends.collect()))
    }

    pub(super) fn actions(
        &mut self,
        request: CodeActionParams,
    ) -> Answer<Vec<CodeActionOrCommand>> {
        self.refresh();
        let (uri, range) = (&request.text_document.uri, request.range);
        let messages = self.published.by_file.get(&places::name_of(uri)).into_iter().flatten();
        let mut actions = Vec::new();
        for (diagnostic, mends) in messages.filter(|it| {
            it.0.range.start.line <= range.end.line && range.start.line <= it.0.range.end.line
        }) {
            actions.extend(mends.iter().map(|(title, place, text)| CodeAction {
                title: title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostic.clone()]),
                edit: Some(WorkspaceEdit::new(HashMap::from([(
                    place.uri.clone(),
                    vec![TextEdit::new(place.range, text.clone())],
                )]))),
                is_preferred: Some(true),
                ..Default::default()
            }));
        }
        let title = "Show the Scheme for this definition".to_owned();
        let place =
            serde_json::json!(TextDocumentPositionParams::new(request.text_document, range.start));
        let command = Some(Command::new(title.clone(), SHOW_SCHEME.to_owned(), Some(vec![place])));
        actions.push(CodeAction {
            title,
            kind: Some(CodeActionKind::SOURCE),
            command,
            ..Default::default()
        });
        let only = request.context.only.unwrap_or_else(|| vec![CodeActionKind::EMPTY]);
        actions.retain(|it| {
            only.iter().any(|kind| kind.as_str().is_empty() || Some(kind) == it.kind.as_ref())
        });
        Ok(Some(match self.supports("textDocument/codeAction/codeActionLiteralSupport") {
            true => actions.into_iter().map(Into::into).collect(),
            false => actions.into_iter().filter_map(|it| it.command.map(Into::into)).collect(),
        }))
    }
}
