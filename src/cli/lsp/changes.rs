//! The requests that reach into every program of the workspace: references, and renaming.

use std::collections::HashMap;

use lsp_types::*;

use super::places::{self, name_of};
use super::{Answer, Server};
use crate::cli::arguments::Program;
use crate::editor::{self, Analysis};

impl Server {
    /// The programs that may mention the name at a place. The first is the document's own.
    /// Says too whether the whole workspace has been searched.
    fn users(&mut self, place: &TextDocumentPositionParams) -> (Vec<(Program, Analysis)>, bool) {
        let word = self.point(place).and_then(|(analysis, point)| {
            let binding = *analysis.definitions(point).first()?;
            Some(analysis.sources().text(binding).to_owned())
        });
        let (programs, is_whole) = word.map_or((Vec::new(), true), |word| {
            self.workspace.programs_with(&name_of(&place.text_document.uri), &word)
        });
        (
            programs.into_iter().map(|it| (it.clone(), self.workspace.analyse(&it, &[]))).collect(),
            is_whole,
        )
    }

    pub(super) fn workspace_symbols(
        &mut self,
        request: WorkspaceSymbolParams,
    ) -> Answer<Vec<SymbolInformation>> {
        let (query, mut found) = (request.query.to_lowercase(), Vec::new());
        for name in self.workspace.files_with(|text| text.to_lowercase().contains(&query)).0 {
            let all = self.workspace.uri(&name).and_then(|uri| self.flat_outline(&uri));
            found.extend(
                all.into_iter().flatten().filter(|it| it.name.to_lowercase().contains(&query)),
            );
        }
        Ok(Some(found))
    }

    pub(super) fn references(&mut self, request: ReferenceParams) -> Answer<Vec<Location>> {
        let Some((own, point)) = self.point(&request.text_document_position) else {
            return Ok(None);
        };
        let mut found = Vec::new();
        let family = Vec::from_iter(
            own.family(own.name_at(point)).into_iter().filter(|&it| own.is_binding(it)),
        );
        for (_, analysis) in self.users(&request.text_document_position).0 {
            let seeds = family.iter().filter_map(|&span| {
                let file = own.sources().get(own.sources().file_of(span)?);
                let same = analysis
                    .sources()
                    .ids()
                    .map(|id| analysis.sources().get(id))
                    .find(|it| places::tidy(&it.name) == places::tidy(&file.name));
                Some(same?.span(file.range(span).start, file.range(span).end))
            });
            let names = analysis.family(seeds);
            let wanted = names
                .into_iter()
                .filter(|&it| request.context.include_declaration || !analysis.is_binding(it));
            found.extend(wanted.filter_map(|it| self.workspace.location(analysis.sources(), it)));
        }
        found.sort_by_key(|it| (it.uri.clone(), it.range.start));
        found.dedup();
        Ok(Some(found))
    }

    pub(super) fn prepare_rename(&mut self, place: TextDocumentPositionParams) -> Answer<Range> {
        Ok(self.point(&place).and_then(|(analysis, point)| {
            Some(places::range(analysis.sources(), analysis.name_at(point)?))
        }))
    }

    pub(super) fn rename(&mut self, request: RenameParams) -> Answer<WorkspaceEdit> {
        let (place, new) = (&request.text_document_position, request.new_name.as_str());
        let (users, true) = self.users(place) else {
            return Err("the workspace has too many files to be sure of finding every use; open a smaller folder".to_owned());
        };
        let (_, point) = self
            .point(place)
            .filter(|_| !users.is_empty())
            .ok_or("there is no name of the program's own here")?;
        let analyses = Vec::from_iter(users.iter().map(|it| &it.1));
        let edits = editor::rename(&analyses, point, new, |index, texts| {
            self.workspace.analyse(&users[index].0, texts)
        })?;
        let mut changes = HashMap::new();
        for (name, starts) in &edits.starts {
            let mut files = analyses.iter().filter_map(|it| {
                Some(it.sources().get(it.file(|file| places::tidy(file) == *name)?))
            });
            let (file, uri) = files
                .next()
                .zip(self.workspace.uri(name))
                .ok_or_else(|| format!("{name} cannot be changed"))?;
            let edit = |&at: &usize| {
                TextEdit::new(
                    Range::new(
                        places::position(file, at),
                        places::position(file, at + edits.old.len()),
                    ),
                    new.to_owned(),
                )
            };
            changes.insert(uri, starts.iter().map(edit).collect());
        }
        Ok(Some(WorkspaceEdit::new(changes)))
    }
}
