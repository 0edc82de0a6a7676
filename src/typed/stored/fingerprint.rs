//! The fingerprint of an interface: all that a client can rely on, and nothing of how it is spelt.
//!
//! Stored fragments hold these, so what goes into one is part of the format.

use super::signature::constant_word;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::fragment::Fingerprint;
use crate::typed::check::Checker;
use crate::typed::types::{Constructor, MemberKind, Node, Signature, Type, dotted};

/// Numbers each distinct type and signature, and writes a line for it, so that sharing costs
/// nothing and makes no difference.
struct Description<'c, 'a> {
    checker: &'c Checker<'a>,
    /// The part from which opaque types are named.
    client: usize,
    text: String,
    lines: FxHashMap<String, usize>,
    types: FxHashMap<Type, usize>,
    signatures: FxHashMap<usize, usize>,
}

/// Nothing, if the interface mentions something that the program lacks.
pub fn of(checker: &Checker, entry: usize, client: usize) -> Option<Fingerprint> {
    let mut description = Description {
        checker,
        client,
        text: String::new(),
        lines: FxHashMap::default(),
        types: FxHashMap::default(),
        signatures: FxHashMap::default(),
    };
    description.signature(checker.top_level.signature(entry))?;
    Some(Fingerprint::of_text(&description.text))
}

impl Description<'_, '_> {
    fn line(&mut self, line: String) -> usize {
        let next = self.lines.len();
        *self.lines.entry(line).or_insert_with_key(|line| {
            self.text.extend([line, "\n"]);
            next
        })
    }

    fn signature(&mut self, signature: &Signature) -> Option<usize> {
        if let Some(&number) = self.signatures.get(&signature.address()) {
            return Some(number);
        }
        let line = deeper(|| self.describe_signature(signature))?;
        let number = self.line(line);
        self.signatures.insert(signature.address(), number);
        Some(number)
    }

    fn describe_signature(&mut self, signature: &Signature) -> Option<String> {
        let mut line = String::new();
        match signature {
            Signature::Members(members) => {
                for member in members.iter() {
                    let number = match &member.kind {
                        MemberKind::Module(inner) => self.signature(inner)?,
                        kind => self.ty(kind.ty())?,
                    };
                    let kind = member.kind.word();
                    write!(line, "({kind} {} {number})", member.name).ok()?;
                }
            }
            Signature::Procedure(functor) => {
                let parameters = functor.parameters.iter().map(|(_, parameter)| parameter);
                for part in parameters.chain([&functor.result]) {
                    write!(line, "=> {}", self.signature(part)?).ok()?;
                }
            }
            Signature::Error => return None,
        }
        Some(line)
    }

    fn ty(&mut self, ty: Type) -> Option<usize> {
        let ty = self.checker.types.find(ty);
        if let Some(&number) = self.types.get(&ty) {
            return Some(number);
        }
        let line = deeper(|| self.describe_type(ty))?;
        let number = self.line(line);
        self.types.insert(ty, number);
        Some(number)
    }

    fn describe_type(&mut self, ty: Type) -> Option<String> {
        let Checker { types, top_level, .. } = self.checker;
        if let Some(opaque) = types.as_opaque(ty).filter(|_| types.head(ty) == ty) {
            // A module's type is told from that of a namesake which shadows it, or which it shadows.
            return Some(match opaque.owner.identity {
                Some(identity) => format!(
                    "{} {}",
                    dotted(&opaque.owner.path),
                    top_level.distance(identity, self.client)
                ),
                None => format!("bound {}", self.lines.len()),
            });
        }
        Some(match types.node(ty) {
            Node::Compound(constructor, first, second) => {
                let word = match constructor {
                    Constructor::Package(template) => types.template(template).key.to_string(),
                    _ => constructor.word(),
                };
                format!("{word} {} {}", self.ty(first)?, self.ty(second)?)
            }
            Node::Constant(constant) => constant_word(constant)?.to_owned(),
            Node::Parameter(position) => format!("parameter {position}"),
            Node::Variable | Node::Rigid(_) if types.is_generic(ty) => {
                format!("any {}", self.lines.len())
            }
            Node::Variable | Node::Rigid(_) | Node::Opaque(_) | Node::Link(_) => return None,
        })
    }
}
