//! What the REPL says of the items that it has just been given.

use crate::session::TurnKind;
use crate::typed::Answer;
use crate::typed::check::Checker;
use crate::typed::syntax::tree::{ANSWER, Item};
use crate::typed::types::{Printer, SignaturePrinter, Type};

pub fn of_latest_turn(checker: &mut Checker) -> Vec<Answer> {
    let Checker { top_level, types, session, .. } = checker;
    let (Some(&latest), mut answers) = (session.turns.last(), Vec::new()) else {
        return Vec::new();
    };
    for entry in top_level.new_entries().filter(|&it| top_level.turn_of(it) == Some(latest)) {
        let (item, signature) = (top_level.item(entry), top_level.signature(entry));
        let syntax = top_level.parts[top_level.entries[entry].part].file.syntax;
        let members = signature.as_members().into_iter().flat_map(|it| it.iter());
        match item {
            Item::Values(_) => {
                answers.extend(members.zip(top_level.leaves(entry)).map(|(member, &var)| {
                    let printer = if member.name.as_str() == ANSWER {
                        Printer::for_result
                    } else {
                        Printer::for_definition
                    };
                    let ty = printer(types).show(member.kind.ty());
                    match member.name.as_str() {
                        ANSWER => Answer::Value(
                            (types.find(member.kind.ty()) != Type::VOID).then_some(var),
                            ty,
                        ),
                        name => Answer::Line(format!("{name} : {ty}")),
                    }
                }))
            }
            _ if latest.kind != TurnKind::Entry => {}
            Item::Module(module) => {
                let interface = SignaturePrinter::whole(types, syntax).show(signature);
                answers.push(Answer::Line(format!("module {} : {interface}", module.name)));
            }
            Item::Exception(it) => answers.push(Answer::Line(format!("exception {}", it.name))),
            Item::Open(_) => {}
            Item::Interface(name, _) => answers.push(Answer::Line(format!("interface {name}"))),
            Item::Types(all) => {
                answers.extend(all.iter().map(|it| Answer::Line(format!("type {}", it.name))))
            }
        }
    }
    answers
}
