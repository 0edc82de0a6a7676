//! Definitions of types, and the types that both syntaxes write alike.

use super::foreign::missing_feature;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Exception, Name, Path, Type, TypeDefinition, TypeKind, TypeMeaning, Types};
use super::words::is_capitalised;
use crate::source::Span;
use crate::typed::Syntax;

impl Parser<'_> {
    pub fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| match parser.syntax {
            Syntax::Prefix => parser.prefix_type(),
            Syntax::Infix => parser.infix_type(),
        })
    }

    /// The word here, if it could be one that builds a type.
    pub fn type_word(&self) -> &'static str {
        match self.peek() {
            Kind::Name(name) if self.ahead(1) != Kind::Dot => self.words.type_word(name),
            _ => "",
        }
    }

    pub fn constant_type(&mut self, kind: TypeKind) -> TypeKind {
        self.advance();
        kind
    }

    pub fn starts_type(&self, distance: usize) -> bool {
        matches!(
            self.ahead(distance),
            Kind::Int
                | Kind::Bool
                | Kind::Name(_)
                | Kind::From
                | Kind::TypeVariable(_)
                | Kind::OpenParen
                | Kind::OpenAngle
                | Kind::OpenBrace
        ) || (self.ahead(distance) == Kind::Module && self.ahead(distance + 1) == Kind::OpenParen)
    }

    /// `tight` reads the operand of `tree`.
    pub fn simple_type(&mut self, tight: fn(&mut Self) -> Parsed<Type>) -> Parsed<TypeKind> {
        Ok(match self.peek() {
            Kind::Int => self.constant_type(TypeKind::Int),
            Kind::Bool => self.constant_type(TypeKind::Bool),
            Kind::TypeVariable(symbol) => {
                self.variables.push(Name { symbol, span: self.span() });
                self.variables_seen += 1;
                self.constant_type(TypeKind::Variable(symbol))
            }
            Kind::Name(_) if self.at_tree() => {
                let path = Path::of(self.name("a type")?);
                TypeKind::Named(Box::new(path), Box::new([self.nested(tight)?]))
            }
            Kind::Name(_) | Kind::From => {
                let path = Box::new(self.path()?);
                let has_arguments = self.peek() == Kind::OpenParen && self.touches(0);
                let arguments =
                    if has_arguments { self.parenthesised("`(`", Self::ty)? } else { Vec::new() };
                if has_arguments && self.peek() == Kind::Dot {
                    return self
                        .fail(missing_feature("applicative functors", self.since(path.span())));
                }
                TypeKind::Named(path, arguments.into())
            }
            Kind::Module if self.ahead(1) == Kind::OpenParen => {
                self.advance();
                let open = self.advance();
                let interface = self.interface()?;
                self.close(Kind::CloseParen, open)?;
                TypeKind::Module(Box::new(interface))
            }
            Kind::OpenAngle => self.angled_type()?,
            Kind::OpenBrace => TypeKind::Record(
                self.enclosed(|parser| {
                    let name = parser.name("a field's name")?;
                    parser.expect(Kind::Colon, "`:` and the field's type")?;
                    Ok((name, parser.ty()?))
                })?
                .into(),
            ),
            _ => return self.unexpected("a type"),
        })
    }

    /// Whether this is `tree T`, and not a type or an interface of that name with a name after it.
    fn at_tree(&self) -> bool {
        let is_followed_by_type = match self.ahead(1) {
            Kind::Name(_) => !self.words.in_open() && self.ahead(2) != Kind::Colon,
            Kind::OpenParen => !self.touches(1),
            _ => self.starts_type(1),
        };
        self.type_word() == "tree" && is_followed_by_type
    }

    /// A tuple; or `<T * U>`, which is a pair.
    fn angled_type(&mut self) -> Parsed<TypeKind> {
        let first = self.at + 1;
        let mut parts = self.enclosed(Self::ty)?;
        let is_bare_pair = matches!(&parts[..], [Type { kind: TypeKind::Pair(pair), .. }] if pair[0].span.start == self.tokens.at(first).span.start);
        Ok(if is_bare_pair { parts.remove(0).kind } else { TypeKind::Tuple(parts.into()) })
    }

    pub fn type_parameters(&mut self) -> Parsed<Vec<Name>> {
        if self.peek() != Kind::OpenParen {
            return Ok(Vec::new());
        }
        self.parenthesised("`(`", |parser| match parser.peek() {
            Kind::TypeVariable(symbol) => Ok(Name { symbol, span: parser.advance() }),
            _ => parser.unexpected("a type variable, such as `'a`"),
        })
    }

    /// What follows `opaque`.
    pub fn opaque_type(&mut self, start: Span) -> Parsed<Types> {
        let name = self.name("a name for the type")?;
        self.words.bind_type(name.symbol);
        let first = TypeDefinition {
            name,
            parameters: self.type_parameters()?,
            meaning: TypeMeaning::Opaque,
        };
        Ok(Types { first, rest: Vec::new(), span: self.since(start) })
    }

    /// What follows `type` or `transparent`.
    pub fn type_definitions(&mut self, start: Span) -> Parsed<Types> {
        // A definition's variables are its parameters, and no binding's.
        let (variables, seen) = (self.variables.len(), self.variables_seen);
        let (first, mut rest) = (self.type_definition()?, Vec::new());
        while self.at_word("and")
            && self.name_ahead(1)
            && (first.is_variant()
                || self.ahead(2) == Kind::Equals
                || self.ahead(2) == Kind::OpenParen)
        {
            self.advance();
            rest.push(self.type_definition()?);
        }
        if !rest.is_empty() && !rest.iter().chain([&first]).any(TypeDefinition::is_variant) {
            return self
                .unexpected("a variant among the types that `and` joins, such as `t = | Leaf()`");
        }
        self.variables.truncate(variables);
        self.variables_seen = seen;
        Ok(Types { first, rest, span: self.since(start) })
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        let name = self.name("a name for the type")?;
        let parameters = self.type_parameters()?;
        self.expect(Kind::Equals, "`=` and the type that it stands for")?;
        if self.peek() != Kind::Bar {
            let meaning = TypeMeaning::Abbreviation(self.ty()?);
            self.words.bind_type(name.symbol);
            return Ok(TypeDefinition { name, parameters, meaning });
        }
        self.words.bind_type(name.symbol);
        let mut constructors = Vec::new();
        while self.eat(Kind::Bar) {
            constructors.push(self.constructor()?);
            if self.peek() == Kind::Colon {
                return self.fail(missing_feature("GADTs", self.span()));
            }
        }
        Ok(TypeDefinition { name, parameters, meaning: TypeMeaning::Variant(constructors) })
    }

    fn constructor(&mut self) -> Parsed<(Name, Vec<Type>)> {
        if !matches!(self.peek(), Kind::Name(name) if is_capitalised(name)) {
            return self.unexpected("a constructor, whose name starts with a capital");
        }
        let name = self.name("a constructor")?;
        let has_parts =
            matches!(self.peek(), Kind::OpenParen | Kind::OpenAngle) && !self.starts_line();
        Ok((name, if has_parts { self.parts(Self::ty)? } else { Vec::new() }))
    }

    pub fn at_exception(&self) -> bool {
        self.at_word("exception") && self.name_ahead(1)
    }

    pub fn exception(&mut self) -> Parsed<Exception> {
        self.keep_comment(self.at);
        let start = self.advance();
        let (name, parts) = self.constructor()?;
        Ok(Exception { name, parts, span: self.since(start) })
    }
}
