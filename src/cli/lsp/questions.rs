//! The requests that ask about one program as it stands.

use std::rc::Rc;

use lsp_types::notification::ShowMessage;
use lsp_types::*;

use super::places::{self, name_of, tidy};
use super::{Answer, SHOW_SCHEME, Server};
use crate::base::deeper;
use crate::driver::{Syntax, opens_as_scheme};
use crate::editor::{self, Analysis, Colour, Symbol};
use crate::facts::Kind;
use crate::source::{FileId, Span};

pub const TOKEN_TYPES: [(Colour, SemanticTokenType); 11] = [
    (Colour::Comment, SemanticTokenType::COMMENT),
    (Colour::Text, SemanticTokenType::STRING),
    (Colour::Number, SemanticTokenType::NUMBER),
    (Colour::Name(Kind::Keyword), SemanticTokenType::KEYWORD),
    (Colour::Name(Kind::Value), SemanticTokenType::VARIABLE),
    (Colour::Name(Kind::Field), SemanticTokenType::PROPERTY),
    (Colour::Name(Kind::Type), SemanticTokenType::TYPE),
    (Colour::Name(Kind::Constructor), SemanticTokenType::ENUM_MEMBER),
    (Colour::Name(Kind::Module), SemanticTokenType::NAMESPACE),
    (Colour::Name(Kind::Interface), SemanticTokenType::INTERFACE),
    (Colour::Name(Kind::Macro), SemanticTokenType::MACRO),
];

/// Editors read the outline by recursion.
const DEEPEST_OUTLINE: usize = 30;

fn kinds(kind: Kind) -> (SymbolKind, CompletionItemKind) {
    match kind {
        Kind::Value => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
        Kind::Field => (SymbolKind::FIELD, CompletionItemKind::FIELD),
        Kind::Type => (SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Kind::Constructor => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Kind::Module => (SymbolKind::MODULE, CompletionItemKind::MODULE),
        Kind::Interface => (SymbolKind::INTERFACE, CompletionItemKind::INTERFACE),
        Kind::Macro => (SymbolKind::OPERATOR, CompletionItemKind::FUNCTION),
        Kind::Keyword => (SymbolKind::KEY, CompletionItemKind::KEYWORD),
    }
}

impl Server {
    fn document(&mut self, uri: &Url) -> Option<(Rc<Analysis>, FileId)> {
        let name = name_of(uri);
        let analysis = self.workspace.analysis(&name);
        analysis.file(|it| tidy(it) == name).map(|file| (analysis, file))
    }

    pub(super) fn point(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Option<(Rc<Analysis>, Span)> {
        let (analysis, id) = self.document(&place.text_document.uri)?;
        let file = analysis.sources().get(id);
        let offset = places::offset(&file.text, place.position);
        let point = file.span(offset, offset);
        Some((analysis, point))
    }

    pub(super) fn hover(&mut self, place: TextDocumentPositionParams) -> Answer<Hover> {
        let Some((analysis, point)) = self.point(&place) else { return Ok(None) };
        let formats = self.client["textDocument"]["hover"]["contentFormat"].as_array();
        let has_markdown = formats.is_some_and(|it| it.contains(&"markdown".into()));
        Ok(analysis.hover(point).map(|hover| {
            let range = Some(places::range(analysis.sources(), hover.span));
            if !has_markdown {
                let lines =
                    hover.code.into_iter().flat_map(<[String; 2]>::from).chain(hover.comment);
                let value = Vec::from_iter(lines.filter(|it| !it.is_empty())).join("\n");
                let contents =
                    HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value });
                return Hover { contents, range };
            }
            // A user's text stays text: the fence is longer than any in it.
            let fenced = |code: &str| {
                let fence = "`"
                    .repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
                format!("{fence}\n{code}\n{fence}\n")
            };
            let mut value: String = hover
                .code
                .iter()
                .map(|(words, code)| format!("{words}\n{}", fenced(code)))
                .collect();
            for c in hover.comment.iter().flat_map(|it| "\n".chars().chain(it.chars())) {
                value.extend("\\`*_[]<>&!#|~".contains(c).then_some('\\').into_iter().chain([c]));
            }
            let contents = HoverContents::Markup(MarkupContent {
                kind: MarkupKind::Markdown,
                value: value.trim().to_owned(),
            });
            Hover { contents, range }
        }))
    }

    pub(super) fn signature(&mut self, place: TextDocumentPositionParams) -> Answer<SignatureHelp> {
        let signature = self.point(&place).and_then(|(analysis, point)| analysis.signature(point));
        let has_offsets = self.supports("textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport");
        Ok(signature.map(|it| {
            let parameter = |range: &std::ops::Range<usize>| ParameterInformation {
                label: match has_offsets {
                    true => ParameterLabel::LabelOffsets(
                        [range.start, range.end].map(|at| places::width(&it.label[..at])),
                    ),
                    false => ParameterLabel::Simple(it.label[range.clone()].to_owned()),
                },
                documentation: None,
            };
            let signature = SignatureInformation {
                parameters: Some(it.parameters.iter().map(parameter).collect()),
                label: it.label,
                documentation: it.help.map(Documentation::String),
                active_parameter: None,
            };
            SignatureHelp {
                signatures: vec![signature],
                active_signature: Some(0),
                active_parameter: Some(it.active as u32),
            }
        }))
    }

    fn locations(
        &mut self,
        place: &TextDocumentPositionParams,
        find: fn(&Analysis, Span) -> Vec<Span>,
    ) -> Option<Vec<Location>> {
        let (analysis, point) = self.point(place)?;
        Some(
            find(&analysis, point)
                .into_iter()
                .filter_map(|it| self.workspace.source_location(analysis.sources(), it))
                .collect(),
        )
    }

    pub(super) fn definition(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<Vec<Location>> {
        Ok(self.locations(&place, Analysis::definitions))
    }

    pub(super) fn implementation(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<Vec<Location>> {
        Ok(self.locations(&place, Analysis::implementations))
    }

    pub(super) fn completion(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<Vec<CompletionItem>> {
        let name = name_of(&place.text_document.uri);
        let Some(text) = self.workspace.text(&name) else { return Ok(None) };
        let (syntax, program, end) = (
            self.workspace.syntax(&name),
            self.workspace.program_of(&name),
            places::offset(&text, place.position),
        );
        let is_scheme = syntax.map_or_else(|| opens_as_scheme(&text), |it| it == Syntax::Scheme);
        let start = editor::word_before(&text, end, is_scheme, syntax == Some(Syntax::Infix));
        let check = |text| {
            let (files, mut session) =
                self.workspace.prepare(&program, &[(name.clone(), text)], true);
            let _ = crate::driver::check(&files, &mut session);
            session
        };
        let rest = text[end..]
            .find(|c: char| !c.is_alphanumeric() && !"_?!".contains(c))
            .map_or(text.len(), |at| end + at);
        let first = Position {
            character: place
                .position
                .character
                .saturating_sub(text[start..end].encode_utf16().count() as u32),
            ..place.position
        };
        let items =
            editor::candidates(&text, start, rest, check).into_iter().map(|it| CompletionItem {
                text_edit: Some(
                    TextEdit::new(Range::new(first, place.position), it.name.clone()).into(),
                ),
                label: it.name,
                kind: Some(kinds(it.kind).1),
                detail: Some(it.detail).filter(|it| !it.is_empty()),
                ..Default::default()
            });
        Ok(Some(items.collect()))
    }

    pub(super) fn outline(
        &mut self,
        request: DocumentSymbolParams,
    ) -> Answer<DocumentSymbolResponse> {
        let uri = &request.text_document.uri;
        Ok(match self.supports("textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
            true => self.nested_outline(uri).map(Into::into),
            false => self.flat_outline(uri).map(Into::into),
        })
    }

    fn nested_outline(&mut self, uri: &Url) -> Option<Vec<DocumentSymbol>> {
        let (analysis, file) = self.document(uri)?;
        Some(symbols(&analysis.outline(file), &analysis, DEEPEST_OUTLINE))
    }

    #[expect(deprecated, reason = "the field `deprecated` must be given")]
    pub(super) fn flat_outline(&mut self, uri: &Url) -> Option<Vec<SymbolInformation>> {
        let mut pending =
            Vec::from_iter(self.nested_outline(uri)?.into_iter().rev().map(|it| (None, it)));
        let mut all = Vec::new();
        while let Some((container_name, DocumentSymbol { name, kind, range, children, .. })) =
            pending.pop()
        {
            pending.extend(children.into_iter().flatten().rev().map(|it| (Some(name.clone()), it)));
            let location = Location::new(uri.clone(), range);
            all.push(SymbolInformation {
                name,
                kind,
                location,
                container_name,
                tags: None,
                deprecated: None,
            });
        }
        Some(all)
    }

    pub(super) fn hints(&mut self, request: InlayHintParams) -> Answer<Vec<InlayHint>> {
        let Some((analysis, file)) = self.document(&request.text_document.uri) else {
            return Ok(None);
        };
        let hints = analysis.hints(file).into_iter().map(|(span, ty)| InlayHint {
            position: places::range(analysis.sources(), span).end,
            label: format!(": {ty}").into(),
            kind: Some(InlayHintKind::TYPE),
            padding_left: Some(true),
            text_edits: None,
            tooltip: None,
            padding_right: None,
            data: None,
        });
        Ok(Some(
            hints
                .filter(|it| (request.range.start..=request.range.end).contains(&it.position))
                .collect(),
        ))
    }

    pub(super) fn colours(&mut self, request: SemanticTokensParams) -> Answer<SemanticTokens> {
        let Some((analysis, id)) = self.document(&request.text_document.uri) else {
            return Ok(None);
        };
        let (text, mut data) = (&analysis.sources().get(id).text, Vec::new());
        // Where the token before starts.
        let mut done = 0;
        for (range, colour) in analysis.colours(id) {
            let token_type = TOKEN_TYPES.iter().take_while(|it| it.0 != colour).count() as u32;
            let mut start = range.start;
            for line in text[range].split(['\n', '\r']) {
                if !line.is_empty() {
                    let between = &text[std::mem::replace(&mut done, start)..start];
                    let [delta_start, length] =
                        [between.rsplit(['\n', '\r']).next().unwrap_or_default(), line]
                            .map(|it| it.encode_utf16().count() as u32);
                    data.push(SemanticToken {
                        delta_line: between.matches(['\n', '\r']).count() as u32,
                        delta_start,
                        length,
                        token_type,
                        token_modifiers_bitset: 0,
                    });
                }
                start += line.len() + 1;
            }
        }
        Ok(Some(SemanticTokens { result_id: None, data }))
    }

    /// With a second argument of `true`, the editor shows the result itself.
    pub(super) fn show_scheme(&mut self, request: ExecuteCommandParams) -> Answer<String> {
        let place = request
            .arguments
            .first()
            .filter(|_| request.command == SHOW_SCHEME)
            .cloned()
            .unwrap_or_default();
        let place: TextDocumentPositionParams = serde_json::from_value(place).map_err(|_| {
            format!("the one command is {SHOW_SCHEME}, with a `textDocument` and a `position`")
        })?;
        let name = name_of(&place.text_document.uri);
        let offset =
            places::offset(&self.workspace.text(&name).unwrap_or_default(), place.position);
        let (files, session) = self.workspace.prepare(&self.workspace.program_of(&name), &[], true);
        let scheme = editor::scheme_at(&files, session, &name, offset)?;
        if request.arguments.get(1) != Some(&true.into()) {
            self.notify::<ShowMessage>(ShowMessageParams {
                typ: MessageType::INFO,
                message: scheme.clone(),
            });
        }
        Ok(Some(scheme))
    }
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn symbols(all: &[Symbol], analysis: &Analysis, depth: usize) -> Vec<DocumentSymbol> {
    let symbol = |it: &Symbol| DocumentSymbol {
        name: it.declared.name.clone(),
        detail: Some(it.detail.to_owned()).filter(|it| !it.is_empty()),
        kind: kinds(it.declared.kind).0,
        range: places::range(analysis.sources(), it.declared.span),
        selection_range: places::range(analysis.sources(), it.name_span),
        children: depth
            .checked_sub(1)
            .map(|depth| deeper(|| symbols(&it.children, analysis, depth))),
        tags: None,
        deprecated: None,
    };
    all.iter().map(symbol).collect()
}
