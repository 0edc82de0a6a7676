//! `quote` and `quasiquote`.

use rustc_hash::FxHashMap;

use super::Expander;
use crate::base::deeper;
use crate::core::derived::{Element, Quasiquote};
use crate::core::{Expr, ExprKind};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::Env;
use crate::scheme::ids::CHEZSCHEME;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::reader::{CIRCLE_MARK, circle_mark};
use crate::scheme::syntax::{Context, Id, Kind, Syntax};
use crate::scheme::tables::modules::Role;
use crate::sexp::Datum;
use crate::sexp::chez::{BOX, has_held};
use crate::source::Span;

/// What a part of a template comes to.
enum Piece {
    /// It has nothing to fill in.
    Constant(Syntax),
    Computed(Expr),
    Spliced(Expr),
}

impl Expander<'_> {
    pub fn datum(&mut self, form: &Syntax, env: Env) -> Option<Datum> {
        self.cx.weigh(form, env)?;
        self.cx.note_quoted(form, env);
        let module = &self.cx.modules[env.module];
        let is_standard =
            module.role == Role::Library || (env.module == OUTERMOST && module.hides_scheme);
        Some(if is_standard { with_hashes_in_names(form) } else { form.clone() }.to_datum())
    }

    pub(super) fn quoted(&mut self, form: &Syntax, span: Span, env: Env) -> Option<Expr> {
        self.cx.weigh(form, env)?;
        let form = &self.with_sharing_marked(form);
        let (datum, mut is_circular) = (self.datum(form, env)?, false);
        let constant = if env.phase == OUTERMOST && self.cx.chez.is_imported && has_held(&datum) {
            self.top.remake(self.cx, &datum, span, env)?
        } else {
            self.cx.constant(datum, span)
        };
        form.for_each_id(&mut |id| {
            is_circular |= id.context == Context::BUILT_IN && id.is(CIRCLE_MARK)
        });
        Some(if is_circular {
            Expr::call_global("tie-circles", vec![constant], span)
        } else {
            constant
        })
    }

    /// The reader gives `#0#` the very items of `#0=`. In a literal, the two must be one object.
    fn with_sharing_marked(&self, form: &Syntax) -> Syntax {
        let (mut labels, mut pending) = (FxHashMap::default(), vec![form]);
        while let Some(part) = pending.pop() {
            pending.extend(part.children());
            if let Some(address) = address_of(part)
                && part.span.end - part.span.start < 24
                && matches!(
                    self.cx.session.sources.text(part.span).as_bytes(),
                    [b'#', b'0'..=b'9', .., b'#']
                )
            {
                // The reader's own labels are never negative.
                let label = -1 - labels.len() as i64;
                labels.entry(address).or_insert((label, false));
            }
        }
        if labels.is_empty() { form.clone() } else { marked(form, &mut labels) }
    }

    pub(super) fn quasiquoted(&mut self, template: &Syntax, env: Env) -> Option<Expr> {
        let piece = self.piece(template, 0, env)?;
        self.single(piece, env)
    }

    fn single(&mut self, piece: Piece, env: Env) -> Option<Expr> {
        match piece {
            Piece::Constant(form) => self.quoted(&form, form.span, env),
            Piece::Computed(value) => Some(value),
            Piece::Spliced(value) => {
                self.cx.malformed(Keyword::UnquoteSplicing, value.span, Flaw::NothingToSplice, env)
            }
        }
    }

    /// `level` counts the quasiquotations that have been entered inside the outermost.
    fn piece(&mut self, template: &Syntax, level: usize, env: Env) -> Option<Piece> {
        self.cx.budget.nesting += 1;
        let piece = self
            .cx
            .spend(1, template.span, env)
            .and_then(|()| deeper(|| self.compound_piece(template, level, env)));
        self.cx.budget.nesting -= 1;
        piece
    }

    fn compound_piece(&mut self, template: &Syntax, mut level: usize, env: Env) -> Option<Piece> {
        let span = template.span;
        let (mut items, mut tail) = match &template.kind {
            Kind::Vector(items) if items.len() == 2 && items[0].is_named(BOX) => {
                let contents = self.piece(&items[1], level, env)?;
                if matches!(contents, Piece::Constant(_)) {
                    return Some(Piece::Constant(template.clone()));
                }
                let make = self.cx.built_in_value(Meaning::Host(CHEZSCHEME, "box".into()), span)?;
                return Some(Piece::Computed(Expr::call(
                    make,
                    vec![self.single(contents, env)?],
                    span,
                )));
            }
            Kind::Vector(items) => (&items[..], None),
            _ => match template.as_pairs() {
                Some((items, tail)) => (items, tail.cloned()),
                None => return Some(Piece::Constant(template.clone())),
            },
        };
        if let Some([before @ .., mark, operand]) = template.as_list() {
            match (self.quotation_mark(mark, env), before) {
                (None, _) => {}
                // `(a . ,b)` reads as `(a unquote b)`.
                (Some(_), [_, ..]) => {
                    (items, tail) =
                        (before, Some(Syntax::list([mark.clone(), operand.clone()], span)));
                }
                (Some(Keyword::Quasiquote), []) => level += 1,
                (Some(_), []) if level > 0 => level -= 1,
                (Some(Keyword::Unquote), []) => {
                    return Some(Piece::Computed(self.expression(operand, env)));
                }
                (Some(_), []) => return Some(Piece::Spliced(self.expression(operand, env))),
            }
        }
        if let Some([mark, _, _, ..]) = template.as_list().filter(|it| it.len() == items.len())
            && level > 0
            && self.quotation_mark(mark, env).is_some_and(|it| it != Keyword::Quasiquote)
        {
            level -= 1;
        }
        let mut pieces = Vec::with_capacity(items.len());
        for item in items {
            match item.as_list() {
                // R6RS lets one mark have any number of operands.
                Some([mark, operands @ ..])
                    if operands.len() != 1
                        && level == 0
                        && self.cx.modules[env.module].is_r6rs
                        && self
                            .quotation_mark(mark, env)
                            .is_some_and(|it| it != Keyword::Quasiquote) =>
                {
                    let each =
                        operands.iter().map(|it| Syntax::list([mark.clone(), it.clone()], span));
                    for single in each {
                        pieces.push(self.piece(&single, level, env)?);
                    }
                    pieces.push(Piece::Spliced(Expr::constant(Datum::list([]), span)));
                }
                _ => pieces.push(self.piece(item, level, env)?),
            }
        }
        let tail = match tail {
            Some(tail) => Some(self.piece(&tail, level, env)?),
            None => None,
        };
        if pieces.iter().chain(&tail).all(|piece| matches!(piece, Piece::Constant(_))) {
            return Some(Piece::Constant(template.clone()));
        }
        let mut elements = Vec::with_capacity(pieces.len());
        for piece in pieces {
            elements.push(match piece {
                Piece::Spliced(value) => Element { value, is_spliced: true },
                single => Element { value: self.single(single, env)?, is_spliced: false },
            });
        }
        let tail = match tail {
            Some(tail) => Some(self.single(tail, env)?),
            None => None,
        };
        let is_vector = matches!(template.kind, Kind::Vector(_));
        let built = Quasiquote { elements, tail, is_vector };
        Some(Piece::Computed(Expr::new(ExprKind::Quasiquote(built.into()), span)))
    }

    fn quotation_mark(&mut self, form: &Syntax, env: Env) -> Option<Keyword> {
        let marks = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        form.as_id()?;
        marks.into_iter().find(|&mark| self.cx.is_keyword(form, mark, env))
    }
}

fn address_of(form: &Syntax) -> Option<*const u8> {
    match &form.kind {
        Kind::Atom(Datum::String(text)) => Some(text.as_ptr()),
        Kind::Atom(Datum::Bytes(bytes)) => Some(bytes.as_ptr()),
        _ => form.children().first().map(|first| std::ptr::from_ref(first).cast()),
    }
}

/// `labels` has the label for each shared address, and whether it has been given.
fn marked(form: &Syntax, labels: &mut FxHashMap<*const u8, (i64, bool)>) -> Syntax {
    let label = address_of(form)
        .and_then(|it| labels.get_mut(&it))
        .map(|it| std::mem::replace(it, (it.0, true)));
    let mut copy = || {
        form.with_children(deeper(|| form.children().iter().map(|it| marked(it, labels)).collect()))
    };
    match label {
        Some((label, is_given)) => circle_mark(label, form.span, (!is_given).then(copy)),
        None => copy(),
    }
}

/// R7RS has no `interface#item`, so in its data that is one name.
fn with_hashes_in_names(form: &Syntax) -> Syntax {
    let spelling =
        |it: &Syntax| it.as_id().map_or_else(|| it.to_datum().to_string(), |id| id.to_string());
    match form.children() {
        [] => form.clone(),
        [access, interface, item] if access.as_id() == Some(Id::built_in("access")) => {
            Syntax::name(
                Id::plain(format!("{}#{}", spelling(interface), spelling(item)).as_str().into()),
                form.span,
            )
        }
        items => form.with_children(deeper(|| items.iter().map(with_hashes_in_names).collect())),
    }
}
