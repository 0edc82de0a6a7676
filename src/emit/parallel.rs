//! Lowers and lays out the top-level forms of a long program on several threads.
//!
//! The text is the same however they are divided. A form's local names depend on no other form, and
//! the blank line before it only on the form above.

use lexpr::Value;

use super::form::discard;
use super::layout::Page;
use super::lower::Lowerer;
use super::plan::Item;
use crate::base::{in_parallel, job_count};

/// Fewer would not repay the start of a thread.
const LEAST_ITEMS: usize = 500;

pub fn write<'p>(
    items: &[Item],
    lowerer: &mut Lowerer<'p>,
    indent: usize,
    lower: impl Fn(&mut Lowerer<'p>, Item) -> Value + Sync,
) -> Page {
    let write_some = |items: &[Item], lowerer: &mut Lowerer<'p>, page: &mut Page| {
        write_in_order(items, lowerer, page, indent, &lower)
    };
    let (jobs, mut whole) =
        (job_count(items.len(), LEAST_ITEMS), Page::new(lowerer.dialect.notation));
    if jobs == 1 {
        write_some(items, lowerer, &mut whole);
        return whole;
    }
    let pieces = in_parallel(jobs, |job| {
        let [start, end] = [job, job + 1].map(|it| it * items.len() / jobs);
        let (mut lowerer, mut page) = (lowerer.clone(), Page::new(lowerer.dialect.notation));
        write_some(&items[start.saturating_sub(1)..start], &mut lowerer, &mut page);
        let overlap = page.mark();
        write_some(&items[start..end], &mut lowerer, &mut page);
        (page, overlap, lowerer.keywords_used)
    });
    for (page, overlap, keywords) in pieces {
        whole.continue_with(page, overlap);
        keywords.into_iter().for_each(|it| _ = lowerer.keyword(it));
    }
    whole
}

pub fn write_in_order<'p>(
    items: &[Item],
    lowerer: &mut Lowerer<'p>,
    page: &mut Page,
    indent: usize,
    mut lower: impl FnMut(&mut Lowerer<'p>, Item) -> Value,
) {
    for &item in items {
        let form = lowerer.settled(|lowerer| lower(lowerer, item));
        page.statement(&form, indent);
        discard(form);
    }
}
