//! Which Scheme each piece of source became, and its type, as `counterparts.js` reads them.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::emit::Emitted;
use crate::source::Span;

/// `in_source` and `in_scheme` give offsets as the page counts them.
pub fn links(
    emitted: &Emitted,
    types: &[(Span, String)],
    in_source: impl Fn(Span) -> Option<[usize; 2]>,
    in_scheme: impl Fn(usize) -> usize,
) -> Value {
    let origins = Vec::from_iter(emitted.origins.iter().filter_map(|(range, span)| {
        let [start, end] = in_source(*span)?;
        Some([start, end, in_scheme(range.start), in_scheme(range.end)])
    }));
    let mut numbers: FxHashMap<&str, usize> = FxHashMap::default();
    let mut spellings = Vec::new();
    let types = Vec::from_iter(types.iter().filter_map(|(span, spelling)| {
        let [start, end] = in_source(*span)?;
        let number = *numbers.entry(spelling).or_insert_with(|| {
            spellings.push(spelling);
            spellings.len() - 1
        });
        Some([start, end, number])
    }));
    json!({ "origins": origins, "types": types, "spellings": spellings })
}
