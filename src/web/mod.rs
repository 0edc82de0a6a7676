//! The compiler as the playground's workers call it. `web/src/protocol.ts` has the JSON's shapes.

mod places;
mod request;
mod wording;

use std::io::{self, Write};

use serde_json::{Value, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use self::places::{Places, Units};
use self::request::Request;
use crate::diagnostic::{Diagnostic, Mend, codes, render};
use crate::driver::{Purpose, Refusal};
use crate::editor::Analysis;
use crate::emit::{Emitted, emit};
use crate::engine::{Engine, Streams, World};
use crate::session::Session;
use crate::source::Sources;
use crate::source::lexeme::{Class, Lexeme};
use crate::{explain, sexp};

#[wasm_bindgen]
extern "C" {
    fn showOutput(bytes: &[u8]);
}

#[wasm_bindgen]
pub struct Compilation {
    report: String,
    places: Places,
    analysis: Analysis,
}

#[wasm_bindgen]
impl Compilation {
    #[wasm_bindgen(constructor)]
    pub fn new(request: &str) -> Result<Compilation, JsError> {
        let request: Request = serde_json::from_str(request)?;
        let (built, session) = request.build(Purpose::Show);
        let (sources, places) = (&session.sources, Places::of(&request.files, &session.sources));
        let remarks = remarks(&built, &session, Purpose::Show);
        let (emitted, result_type) = match built {
            Ok(built) => (Some(emit(built.program, &request.style())), built.result_type),
            Err(_) => (None, None),
        };
        let nothing = Emitted::default();
        let shown = emitted.as_ref().unwrap_or(&nothing);
        let in_scheme = Units::of(&shown.text, 0);
        let types = session.facts.as_ref().map_or(&[][..], |it| &it.types);
        let source_colours = places.0.iter().filter_map(|(id, units)| {
            Some(colours(session.facts.as_ref()?.lexemes.get(id)?, units))
        });
        let shown_trees = |facts| {
            explain::proofs::trees(
                &explain::derivation::whole(facts),
                facts,
                sources,
                Default::default(),
            )
        };
        let steps = session.facts.as_ref().map(shown_trees).unwrap_or_default();
        let report = json!({
            "derivation": explain::derivation::to_json(&steps, &|span| places.range(span, sources)),
            "ownScheme": [in_scheme.at(shown.body.start), in_scheme.at(shown.body.end)],
            "schemeInDisguise": request.scheme_in_disguise(&session),
            "needsOtherHost": session.diagnostics.iter().any(|it| it.code == codes::NEEDS_HOST),
            "scheme": emitted.as_ref().map(|it| &it.text),
            "type": result_type,
            "remarks": remarks,
            "messages": Vec::from_iter(session.diagnostics.iter().map(|it| message(it, &places, sources))),
            "links": explain::links(shown, types, |span| places.range(span, sources), |at| in_scheme.at(at)),
            "sourceColours": Vec::from_iter(source_colours.flatten()),
            "schemeColours": colours(&sexp::lexemes(&shown.text), &in_scheme),
        });
        Ok(Compilation { report: report.to_string(), places, analysis: Analysis::from(session) })
    }

    pub fn report(&self) -> String {
        self.report.clone()
    }

    pub fn hover(&self, at: usize) -> String {
        let sources = self.analysis.sources();
        let hover = self.places.point(at, sources).and_then(|it| self.analysis.hover(it));
        json!(hover.map(|it| json!({ "code": it.code, "comment": it.comment }))).to_string()
    }
}

/// Runs a program on the built-in engine, with no input.
#[wasm_bindgen]
pub fn run(request: &str) -> Result<String, JsError> {
    let request: Request = serde_json::from_str(request)?;
    let (built, session) = request.build(Purpose::Run);
    let Ok(built) = built else {
        let texts = session
            .diagnostics
            .iter()
            .map(|it| render::to_text(&wording::for_page(it), &session.sources, false));
        let fault = texts.collect::<String>() + &remarks(&built, &session, Purpose::Run);
        return Ok(json!({ "status": 1, "fault": fault }).to_string());
    };
    let names = built.program.vars.names().collect();
    let streams = Streams {
        input: Box::new(io::empty()),
        output: Box::new(Page),
        errors: Box::new(Page),
        is_buffered: false,
    };
    let arguments = Vec::from_iter(request.files.last().map(|it| it.name.clone()));
    let world = World { streams, arguments, variables: Vec::new(), files: None };
    let ending = Engine::new(world, None).run(&built.program).ok_or(JsError::new("interrupted"))?;
    let quote = |index: usize| Some(built.places.get(index)?.quote(&session.sources));
    let fault = ending.fault.map(|fault| fault.describe(quote, &names, &session.sources));
    Ok(json!({ "status": ending.status, "fault": fault }).to_string())
}

struct Page;

impl Write for Page {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        showOutput(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What is said that has no place: what transformers displayed, and a fault of usage.
fn remarks<T>(built: &Result<T, Refusal>, session: &Session, purpose: Purpose) -> String {
    match built {
        Err(Refusal::Usage(why)) => {
            format!("{}error: {}\n", session.transcript, wording::usage(why, purpose))
        }
        _ => session.transcript.clone(),
    }
}

fn message(diagnostic: &Diagnostic, places: &Places, sources: &Sources) -> Value {
    let diagnostic = &wording::for_page(diagnostic);
    let mut labels = Vec::from_iter(&diagnostic.labels);
    labels.sort_by_key(|it| !it.primary);
    let mends = diagnostic.mends.iter().filter_map(|it| {
        Some(
            json!({ "title": mend_title(it, sources), "range": places.range(it.span, sources)?, "text": it.text }),
        )
    });
    json!({
        "severity": diagnostic.severity.to_string(),
        "summary": diagnostic.message,
        "text": render::to_text(diagnostic, sources, false),
        "range": labels.iter().find_map(|it| places.range(it.span, sources)),
        "mends": Vec::from_iter(mends),
    })
}

/// A help may offer several ways out, so a button says just what it will do.
fn mend_title(mend: &Mend, sources: &Sources) -> String {
    let [old, new] = [sources.text(mend.span), &mend.text].map(abridged);
    match (old.is_empty(), new.is_empty()) {
        (true, _) => format!("Insert `{new}` at {}", sources.place(mend.span)),
        (_, true) => format!("Remove `{old}`"),
        _ => format!("Write `{new}` for `{old}`"),
    }
}

fn colours(lexemes: &[Lexeme], units: &Units) -> Vec<(usize, usize, &'static str)> {
    let coloured = lexemes.iter().filter(|it| !matches!(it.class, Class::Space | Class::Name));
    coloured.map(|it| (units.at(it.range.start), units.at(it.range.end), it.class.name())).collect()
}

/// Text for a button: on one line, and cut short if it is long.
fn abridged(text: &str) -> String {
    let line = Vec::from_iter(text.split_whitespace()).join(" ");
    line.char_indices().nth(60).map_or(line.clone(), |(end, _)| format!("{} ...", &line[..end]))
}
