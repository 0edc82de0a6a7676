//! The comment that stands above a module in the output.

use crate::base::deeper;
use crate::source::{Sources, Span, pasted};
use crate::typed::syntax::tree::{BodyKind, Interface, InterfaceKind, Module};

/// How many bytes a heading may have before declarations are left out.
const ROOM: usize = 600;

pub fn heading(module: &Module, sources: &Sources) -> String {
    match &module.body {
        _ if sources.is_built_in(module.span) => {
            format!("module {}, from the prelude", module.name)
        }
        Some(body)
            if matches!(
                body.kind,
                BodyKind::Apply(..) | BodyKind::Path(_) | BodyKind::Unpack(_)
            ) =>
        {
            format!("module {} = {body}", module.name)
        }
        _ if matches!(module.interface.kind, InterfaceKind::Inferred) => {
            format!("module {}", module.name)
        }
        _ => {
            let mut text = format!("module {} : ", module.name);
            write(&module.interface, sources, &mut text);
            text
        }
    }
}

/// As its author wrote it, on one line. The layout breaks that only where two spaces stand.
fn write(interface: &Interface, sources: &Sources, text: &mut String) {
    deeper(|| match &interface.kind {
        _ if text.len() > ROOM => text.push_str("..."),
        InterfaceKind::Named(path) => text.push_str(&path.to_string()),
        InterfaceKind::Of(path) => text.push_str(&format!("interface of {path}")),
        InterfaceKind::Members(declarations) => {
            text.push('[');
            for (index, declaration) in declarations.iter().enumerate() {
                text.push_str(if index > 0 { "  " } else { "" });
                if text.len() + (declaration.span.end - declaration.span.start) as usize > ROOM {
                    text.push_str("...");
                    break;
                }
                for (index, word) in sources.text(declaration.span).split_whitespace().enumerate() {
                    text.push_str(if index > 0 { " " } else { "" });
                    for c in word.chars() {
                        match pasted::plain_spelling(c) {
                            Some(plain) => text.push_str(plain),
                            None => text.push(c),
                        }
                    }
                }
            }
            text.push(']');
        }
        InterfaceKind::Procedure(parameters, result) => {
            for (index, (name, parameter)) in parameters.iter().enumerate() {
                text.extend([if index > 0 { ",  " } else { "((" }, name.symbol.as_str(), " : "]);
                write(parameter, sources, text);
            }
            text.push_str(") => ");
            write(result, sources, text);
            text.push(')');
        }
        InterfaceKind::With(inner, ..) => {
            write(inner, sources, text);
            let rest = sources.text(Span { start: inner.span.end, end: interface.span.end });
            rest.split_whitespace().take(ROOM / 8).for_each(|word| text.extend([" ", word]));
        }
        InterfaceKind::Inferred | InterfaceKind::Stored(_) | InterfaceKind::Error => {}
    });
}
