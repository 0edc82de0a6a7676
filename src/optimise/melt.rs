//! Leaves only a heading of each Scheme module.

use crate::core::Statement;
use crate::source::Span;

pub fn melt(statements: &mut Vec<Statement>) {
    let (mut open, mut has_left): (Vec<String>, _) = (Vec::new(), false);
    for statement in std::mem::take(statements) {
        match statement {
            Statement::Enter(module) => {
                has_left = false;
                open.push(module.heading.lines().last().unwrap_or_default().to_owned());
                statements.push(Statement::Heading(module.heading, module.span));
            }
            Statement::Leave => has_left = open.pop().is_some(),
            Statement::Heading(..) | Statement::Define(_) | Statement::Eval(_) => {
                if std::mem::take(&mut has_left) && !statement.starts_section() {
                    statements
                        .push(Statement::Heading(Statement::resumption(open.last()), Span::NONE));
                }
                statements.push(statement);
            }
        }
    }
}
