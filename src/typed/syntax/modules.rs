//! Programs and module bodies, which are the same in both syntaxes.

use super::foreign::missing_feature;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    Binder, Binding, Body, BodyKind, Definition, Expr, ExprKind, File, Interface, InterfaceKind,
    Item, Module, Name, Path, Private,
};

impl Parser<'_> {
    pub fn file(&mut self) -> File {
        let mut file = File::empty(self.syntax);
        while self.peek() != Kind::End {
            let start = self.at;
            let parsed = match self.peek() {
                _ if file.result.is_some() => self.after_the_end(),
                Kind::Module | Kind::Interface | Kind::Type if file.imports.is_empty() => {
                    self.item(&mut file)
                }
                _ if file.imports.is_empty() && self.at_exception() => {
                    let exception = self.exception().inspect_err(|_| file.has_gaps = true);
                    exception.map(|it| file.items.push(Item::of_exception(it, BodyKind::Exception)))
                }
                _ if file.imports.is_empty() && self.at_open_item() => {
                    self.opened().map(|path| file.items.push(Item::Open(path)))
                }
                _ if self.may_define && self.at_definition() => {
                    self.top_level_definition(&mut file)
                }
                _ => self.final_expression(&mut file),
            };
            if parsed.is_err() {
                file.has_gaps |= self.skip_to_item(start);
                file.imports.clear();
                file.result = None;
            }
        }
        let mut assigned = std::mem::take(&mut self.assigned);
        assigned.sort_by_key(|it| (it.symbol.as_str(), it.span.start));
        let from_prelude = std::mem::take(&mut self.words.from_prelude);
        File { assigned, from_prelude, by_import: self.by_import, size: self.tokens.len(), ..file }
    }

    /// Adds even an item that fails, so that its name is not reported again as unbound.
    fn item(&mut self, file: &mut File) -> Parsed<()> {
        if self.peek() == Kind::Module {
            let mut module = self.module_heading().inspect_err(|_| file.has_gaps = true)?;
            let parsed = self.module_parts(&mut module);
            file.items.push(Item::Module(module));
            return parsed;
        }
        let span = self.advance();
        if self.previous().kind == Kind::Type {
            let types = self.type_definitions(span).inspect_err(|_| file.has_gaps = true)?;
            file.items.push(Item::Types(types));
            return Ok(());
        }
        let name = self.name("a name for the interface").inspect_err(|_| file.has_gaps = true)?;
        let parsed = self.expect(Kind::Equals, "`=`").and_then(|_| self.interface());
        let outcome = parsed.as_ref().map(drop).map_err(|_| super::parser::Failed);
        let interface = parsed.unwrap_or(Interface { kind: InterfaceKind::Error, span });
        if name.symbol.as_str() == "tree" {
            self.words.bind_type(name.symbol);
        }
        file.items.push(Item::Interface(name, interface));
        outcome
    }

    /// Whether the `open` here has no `in`.
    fn at_open_item(&self) -> bool {
        let after = (2..).step_by(2).map(|it| self.ahead(it)).find(|&it| it != Kind::Dot);
        self.at_word("open") && self.name_ahead(1) && after != Some(Kind::In)
    }

    fn opened(&mut self) -> Parsed<Path> {
        self.advance();
        self.words.enter_open();
        self.path()
    }

    fn final_expression(&mut self, file: &mut File) -> Parsed<()> {
        while self.at_import() {
            self.import(&mut file.imports)?;
        }
        match self.peek() {
            Kind::End => {}
            Kind::Module | Kind::Interface => return self.import_before_item(),
            _ if !self.starts_expression() => return self.unexpected("a module or an expression"),
            _ => {
                self.variables.clear();
                let (result, variables) = self.with_variables(Self::expression)?;
                (file.result, file.variables) = (Some(result), variables);
            }
        }
        Ok(())
    }

    fn at_import(&self) -> bool {
        (self.at_word("import") || self.at_word("depends-on")) && self.name_ahead(1)
    }

    fn import(&mut self, imports: &mut Vec<Name>) -> Parsed<()> {
        let keyword = self.advance();
        self.by_import.get_or_insert(keyword);
        imports.push(self.name("a module's name")?);
        while self.eat(Kind::Comma) {
            imports.push(self.name("a module's name")?);
        }
        Ok(())
    }

    fn module_heading(&mut self) -> Parsed<Module> {
        self.keep_comment(self.at);
        let span = self.advance();
        if self.at_word("rec") && self.name_ahead(1) {
            return self.fail(missing_feature("recursive modules", self.span()));
        }
        Ok(Module {
            name: self.name("a name for the module")?,
            interface: Interface { kind: InterfaceKind::Error, span },
            imports: Vec::new(),
            body: Some(Body { kind: BodyKind::Error, span }),
            span,
        })
    }

    fn module_parts(&mut self, module: &mut Module) -> Parsed<()> {
        if self.eat(Kind::Equals) {
            module.interface = Interface { kind: InterfaceKind::Inferred, span: module.name.span };
        } else if self.eat(Kind::Interface) {
            module.interface = self.interface()?;
            if self.eat_word("implementation") {
                self.by_import = self.by_import.or(Some(self.previous().span));
            } else if !self.eat(Kind::Body) {
                if self.body_lacks_keyword() {
                    return self.missing_keyword("body", module.span, MODULE_FORM);
                }
                module.body = None;
            }
        } else {
            return self.missing_keyword("interface", module.span, MODULE_FORM);
        }
        if module.body.is_some() {
            // With nothing after the name, the body is a module that is called `import`.
            while self.at_import() && self.ahead(2) != Kind::Equals {
                if self.ahead(2) == Kind::Dot || (self.ahead(2) == Kind::End && !self.may_define) {
                    break;
                }
                self.import(&mut module.imports)?;
            }
            if !self.defer_body(module) {
                module.body = Some(self.body()?);
            }
        }
        module.span = self.since(module.span);
        Ok(())
    }

    fn body_lacks_keyword(&self) -> bool {
        let starts_body = |kind| matches!(kind, Kind::OpenBracket | Kind::ModuleProc);
        starts_body(self.peek()) || (self.name_ahead(0) && starts_body(self.ahead(1)))
    }

    pub fn body(&mut self) -> Parsed<Body> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek() {
                Kind::OpenBracket => BodyKind::Definitions(parser.definitions()?),
                _ if parser.at_module_proc() => {
                    parser.advance();
                    BodyKind::Procedure(parser.module_parameters()?, Box::new(parser.body()?))
                }
                _ if parser.at_word("unpack")
                    && parser.ahead(1) == Kind::OpenParen
                    && !parser.words.has_unpack =>
                {
                    parser.advance();
                    let open = parser.advance();
                    let package = parser.expression()?;
                    let package = parser.perhaps_annotated(package)?;
                    parser.close(Kind::CloseParen, open)?;
                    BodyKind::Unpack(Box::new(package))
                }
                Kind::OpenParen => parser.application()?,
                Kind::Let | Kind::Letrec | Kind::Module => {
                    BodyKind::Private(Box::new(parser.private()?), Box::new(parser.body()?))
                }
                Kind::Name(_) | Kind::From => BodyKind::Path(parser.path()?),
                _ => return parser.unexpected("a module body, such as `[x = 1]`"),
            };
            Ok(Body { kind, span: parser.since(start) })
        })
    }

    fn private(&mut self) -> Parsed<Private> {
        let start = self.span();
        Ok(match self.peek() {
            Kind::Let if self.ahead(1) == Kind::Module => Private::Module(self.local_module()?),
            Kind::Let => Private::Let(self.let_heading()?),
            Kind::Letrec => {
                let group = self.recursive_group()?;
                self.keyword(Kind::In, "in", start, "letrec int f(x : int) = x in [g = f]")?;
                Private::Letrec(group)
            }
            _ => Private::Module(self.sub_module()?),
        })
    }

    /// From `let module` to `in`.
    pub fn local_module(&mut self) -> Parsed<Box<Module>> {
        let start = self.advance();
        let module = self.sub_module()?;
        self.keyword(Kind::In, "in", start, "let module m = [x = 1] in m.x")?;
        Ok(module)
    }

    pub fn sub_module(&mut self) -> Parsed<Box<Module>> {
        let mut module = self.module_heading()?;
        self.module_parts(&mut module)?;
        if module.body.is_none() {
            return self.missing_keyword("body", module.span, MODULE_FORM);
        }
        Ok(Box::new(module))
    }

    fn at_module_proc(&self) -> bool {
        let has_parameter = self.ahead(1) == Kind::OpenParen && self.ahead(3) == Kind::Colon;
        self.peek() == Kind::ModuleProc || (self.at_word("module_proc") && has_parameter)
    }

    fn application(&mut self) -> Parsed<BodyKind> {
        let open = self.advance();
        let operator = self.body()?;
        if self.eat(Kind::Colon) {
            let interface = self.interface()?;
            self.close(Kind::CloseParen, open)?;
            return Ok(BodyKind::Sealed(Box::new((operator, interface))));
        }
        let mut operands = Vec::new();
        while matches!(
            self.peek(),
            Kind::OpenBracket | Kind::OpenParen | Kind::ModuleProc | Kind::Name(_) | Kind::From
        ) {
            operands.push(self.body()?);
        }
        self.close(Kind::CloseParen, open)?;
        if operands.is_empty() {
            return Ok(operator.kind);
        }
        Ok(BodyKind::Apply(Box::new(operator), operands))
    }

    fn definitions(&mut self) -> Parsed<Vec<Definition>> {
        let open = self.advance();
        let mut definitions = Vec::new();
        while !self.eat(Kind::CloseBracket) {
            let start = self.at;
            match self.definition(open) {
                Ok(definition) => definitions.push(definition),
                Err(_) => {
                    self.skip_to_definition(start, open)?;
                    definitions.extend(self.broken_definition(start));
                    definitions.push(Definition::Error);
                }
            }
        }
        Ok(definitions)
    }

    fn definition(&mut self, open: crate::source::Span) -> Parsed<Definition> {
        match self.peek() {
            _ if self.ahead(1) == Kind::Equals => {
                let binding = self.binding()?;
                self.words.bind_value(binding.binder.name.symbol);
                Ok(Definition::Value(binding))
            }
            Kind::Type => {
                let start = self.advance();
                Ok(Definition::Types(Box::new(self.type_definitions(start)?)))
            }
            Kind::Letrec => Ok(Definition::Recursive(self.recursive_group()?)),
            Kind::Module if !self.starts_next_item(open) => {
                Ok(Definition::Module(self.sub_module()?))
            }
            Kind::Name(_) if self.eat_word("include") => {
                let included = self.body()?;
                self.words.enter_open();
                Ok(Definition::Include(Box::new(included)))
            }
            Kind::Interface if self.ahead(2) == Kind::Equals => {
                let (name, interface) = self.interface_definition()?;
                Ok(Definition::Interface(name, Box::new(interface)))
            }
            _ if self.at_exception() => Ok(Definition::Exception(Box::new(self.exception()?))),
            _ if self.at_word("open") => Ok(Definition::Open(Box::new(self.opened()?))),
            _ if self.at_word("override") && self.ahead(1) != Kind::Colon => {
                let word = self.advance();
                if (self.at_word("override") || self.at_word("open"))
                    && self.ahead(1) != Kind::Equals
                {
                    return self.unexpected("a definition to put in the place of an earlier one");
                }
                Ok(Definition::Override(word, Box::new(self.definition(open)?)))
            }
            _ => self.not_a_definition(open),
        }
    }

    /// Stands for a value's definition that failed, so that its name hides what it should.
    fn broken_definition(&mut self, start: usize) -> Option<Definition> {
        let token = self.tokens.at(start);
        let Kind::Name(symbol) = token.kind else { return None };
        (self.tokens.kind(start + 1) == Kind::Equals).then(|| {
            self.words.bind_value(symbol);
            Definition::Value(Binding {
                binder: Binder::new(Name { symbol, span: token.span }),
                value: Expr { kind: ExprKind::Error, span: token.span },
                variables: None,
            })
        })
    }
}

const MODULE_FORM: &str = "module m interface [x : int] body [x = 1]";
