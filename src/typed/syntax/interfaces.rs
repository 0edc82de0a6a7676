//! Interfaces, which are the same in both syntaxes.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    Constraint, Declaration, DeclarationKind, Interface, InterfaceKind, Name, TypeDefinition,
    TypeMeaning,
};

impl Parser<'_> {
    pub fn interface(&mut self) -> Parsed<Interface> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek() {
                Kind::OpenBracket => InterfaceKind::Members(parser.declarations()?),
                Kind::OpenParen
                    if parser.ahead(1) != Kind::OpenParen && parser.ahead(2) != Kind::Colon =>
                {
                    parser.advance();
                    let inner = parser.interface()?;
                    parser.close(Kind::CloseParen, start)?;
                    inner.kind
                }
                Kind::OpenParen => {
                    parser.advance();
                    let parameters = parser.module_parameters()?;
                    parser.expect(Kind::DoubleArrow, "`=>`")?;
                    let result = parser.interface()?;
                    parser.close(Kind::CloseParen, start)?;
                    InterfaceKind::Procedure(parameters, Box::new(result))
                }
                Kind::Name(_) | Kind::From => InterfaceKind::Named(Box::new(parser.path()?)),
                Kind::Interface if parser.ahead(1) == Kind::Name("of".into()) => {
                    parser.at += 2;
                    InterfaceKind::Of(Box::new(parser.path()?))
                }
                _ => return parser.unexpected("an interface, such as `[x : int]`"),
            };
            let mut interface = Interface { kind, span: parser.since(start) };
            while parser.at_constraint(0) || parser.at_further_constraint(&interface) {
                parser.descend()?;
                let kind = InterfaceKind::With(Box::new(interface), Box::new(parser.constraint()?));
                interface = Interface { kind, span: parser.since(start) };
            }
            Ok(interface)
        })
    }

    fn at_constraint(&self, distance: usize) -> bool {
        matches!(self.ahead(distance + 1), Kind::Type | Kind::Module)
            && self.ahead(distance) == Kind::Name("with".into())
    }

    fn at_further_constraint(&self, so_far: &Interface) -> bool {
        matches!(so_far.kind, InterfaceKind::With(..))
            && self.at_word("and")
            && matches!(self.ahead(1), Kind::Type | Kind::Module)
    }

    fn constraint(&mut self) -> Parsed<Constraint> {
        self.at += 2;
        let (is_module, member) = (self.previous().kind == Kind::Module, self.path()?);
        if is_module {
            self.expect(Kind::Equals, "`=` and the module whose types it is to have")?;
            return Ok(Constraint::Module { member, equal: self.path()? });
        }
        let (parameters, removes) = (self.type_parameters()?, self.eat(Kind::Assign));
        if !removes {
            self.expect(Kind::Equals, "`=` and the type that it is to be")?;
        }
        let meaning = TypeMeaning::Abbreviation(self.ty()?);
        let definition = TypeDefinition { name: member.last, parameters, meaning };
        Ok(Constraint::Type { modules: member.modules, definition, removes })
    }

    /// `interface name = ...`, as a member.
    pub fn interface_definition(&mut self) -> Parsed<(Name, Interface)> {
        self.advance();
        let name = self.name("a name for the interface")?;
        self.expect(Kind::Equals, "`=`")?;
        Ok((name, self.interface()?))
    }

    pub fn module_parameters(&mut self) -> Parsed<Vec<(Name, Interface)>> {
        if self.peek() == Kind::OpenParen && self.ahead(1) == Kind::CloseParen {
            self.advance();
            return self.unexpected("a parameter, such as `m : []`");
        }
        self.parameter_list(|parser| {
            let name = parser.name("a name for the parameter")?;
            parser.expect(Kind::Colon, "`:` and the parameter's interface")?;
            Ok((name, parser.interface()?))
        })
    }

    fn declarations(&mut self) -> Parsed<Vec<Declaration>> {
        let open = self.advance();
        let mut declarations = Vec::new();
        while !self.eat(Kind::CloseBracket) {
            let start = self.span();
            let Some(kind) = self.declaration()? else { return self.not_a_declaration(open) };
            declarations.push(Declaration { kind, span: self.since(start) });
        }
        // These outlast the bodies, and the allocator would shrink them only by half or more.
        let mut exact = Vec::with_capacity(declarations.len());
        exact.append(&mut declarations);
        Ok(exact)
    }

    fn declaration(&mut self) -> Parsed<Option<DeclarationKind>> {
        let start = self.span();
        Ok(Some(if self.ahead(1) == Kind::Colon {
            let name = self.name("a member's name")?;
            self.advance();
            let is_procedure = [self.peek(), self.ahead(1), self.ahead(3)]
                == [Kind::OpenParen, Kind::OpenParen, Kind::Colon];
            let after_path = (1..).step_by(2).find(|&it| self.ahead(it) != Kind::Dot).unwrap_or(1);
            if is_procedure
                || self.at_constraint(after_path)
                || matches!(self.peek(), Kind::OpenBracket | Kind::Interface)
            {
                DeclarationKind::Module(name, self.interface()?)
            } else if self.eat(Kind::Question) {
                DeclarationKind::Unknown(name)
            } else {
                DeclarationKind::Value(name, self.with_variables(Self::ty)?.0)
            }
        } else if self.eat(Kind::Opaque) || self.eat_word("abstract-type") {
            DeclarationKind::Types(Box::new(self.opaque_type(start)?))
        } else if self.at_variant()
            || self.peek() == Kind::Transparent
            || self.at_word("type-abbrev")
        {
            self.advance();
            DeclarationKind::Types(Box::new(self.type_definitions(start)?))
        } else if self.at_exception() {
            DeclarationKind::Exception(Box::new(self.exception()?))
        } else if self.peek() == Kind::Interface && self.ahead(2) == Kind::Equals {
            let (name, interface) = self.interface_definition()?;
            DeclarationKind::Interface(name, interface)
        } else if self.eat_word("include") {
            DeclarationKind::Include(self.interface()?)
        } else {
            return Ok(None);
        }))
    }

    fn at_variant(&self) -> bool {
        let equals =
            || (2..).find(|&distance| matches!(self.ahead(distance), Kind::Equals | Kind::End));
        self.peek() == Kind::Type
            && equals().is_some_and(|distance| self.ahead(distance + 1) == Kind::Bar)
    }
}
