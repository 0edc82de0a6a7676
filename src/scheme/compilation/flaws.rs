//! The ways in which a built-in form can have the wrong shape, in words.

use super::Compilation;
use super::problems::error;
use super::report::Problem;
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::Id;
use crate::source::Span;

macro_rules! flaws {
    ($($name:ident $(($($field:ident: $type:ty),*))? $text:literal $(help $help:literal)?;)*) => {
        pub enum Flaw { $($name $(($($type),*))?,)* }

        impl Flaw {
            fn words(self) -> (String, Vec<String>) {
                match self { $(Flaw::$name $(($($field),*))? => (format!($text), vec![$(format!($help))?]),)* }
            }
        }
    };
}

flaws! {
    Dotted "this form cannot have a dot in it";
    Operands(name: &'static str, count: usize, ending: &'static str) "`{name}` cannot take {count} operand{ending}";
    NotAName(form: String) "a name is needed here, not `{form}`";
    NoBindings "a list of bindings is needed here";
    BareBinding(list: String) "each binding needs its own brackets, inside those of the list" help "write `({list})`";
    Binding "a binding has a name and one value";
    EndlessLoop "this loop has no `(test result ...)` to end it";
    NoBody "this form has no body";
    EndsWithDefinition "a body must end with an expression, not a definition"
        help "add the result after it, or look for a bracket that is missing before it";
    DefinitionLacks(part: &'static str) "this definition has no {part}";
    QualifiedDefinition "a qualified name cannot be defined" help "define the plain name, in a module that exports the item";
    SeveralValues(id: Id) "`{id}` is given more than one value"
        help "to define a procedure, write `(define ({id} parameter ...) body ...)`";
    DefineSyntax "`define-syntax` takes a name and one transformer";
    DefineValues "`define-values` takes names and one expression";
    Access "`access` takes two names";
    NotAssignable "only a variable can be assigned";
    WordsInIf "this `if` has more than two branches" help "leave out the words `then` and `else`";
    ManyBranches "this `if` has more than two branches" help "to do several things in one branch, wrap them in `(begin ...)`";
    BareClause "each clause needs brackets around its test and its result";
    EarlyElse "`else` must be the last clause";
    NoResult "this clause has no result";
    BareData(data: String) "a clause of `case` starts with a list of data" help "write `({data})`";
    Guard "a name and clauses are needed here";
    CaseLambda "a clause has parameters and a body";
    Message "the message must be a string";
    NothingToSplice "there is no list here to splice into";
    NoSymbols "a list of symbols is needed here";
    FileName "a file is named by a string";

    RecordHeading "a record type needs a name, a constructor and a predicate";
    Field "a field has a name, an accessor, and perhaps a modifier";
    FieldTwice(id: Id) "there are two fields called `{id}`";
    GivenTwice(id: Id) "the constructor takes `{id}` twice";
    NoSuchField(id: Id) "`{id}` is not a field of this record type";
    RecordNames "this is a name, or `(name constructor predicate)`";
    NoRecordClause "this is no clause of R6RS's; R7RS's kind of record type is in `(srfi 9)`";
    RecordClauseTwice "a record type has one such clause at most";
    RecordClause "this clause of a record type has the wrong shape";
    R6rsField "a field is a name, `(immutable name accessor)` or `(mutable name accessor mutator)`";
    ConditionField "a field has a name and an accessor";
    NoRecordType(name: String) "`{name}` is not the name of one of R6RS's record types";

    NoSyntaxParameter(id: Id) "`{id}` is not a syntax parameter";
    CaseLiterals "after the form comes a list of literal names, which may be `()`";
    SyntaxCaseClause "a clause is a pattern, perhaps a fender, and one result";
    IdentifierSyntax "these are not the two clauses";
    RuleParts "a rule is a pattern and a template";
    RuleLiterals "`syntax-rules` starts with a list of literal names, which may be `()`";
    RulePattern "a pattern is a list, such as `(_ a b)`";
    RuleTemplates "a rule has just one template" help "wrap several forms in `(begin ...)`";
    Rule "a rule is a pattern and a template, in one pair of brackets";

    NoHeader "a module starts with its header, which may be `()`"
        help "a module has no name: it is known by the interfaces that it exports";
    HeaderClause "a header has only `exports`, `imports`, `open`, `without-scheme`, and `import` of libraries";
    BareHeaderClause(all: String) "each clause needs its own brackets, inside those of the header" help "write `({all})`";
    RenamedImport "`imports` cannot rename an item" help "import it by its own name, and rename it in `open`";
    Specification(name: String) "a specification is `(value name)` or `(syntax name)`" help "write `(value {name})`";
    UntypedOpaque "a specification is `(value name)` or `(syntax name)`"
        help "to have opaque types, write `typed` after the interface's name";
    Attribute "an attribute is a list that starts with its name" help "give each item a specification of its own";

    Declaration "this is not a declaration of a library" help "put definitions and expressions inside `(begin ...)`";
    MisspeltDeclaration(near: &'static str) "this is not a declaration of a library" help "did you mean `{near}`?";
    NoImports "an `import` must follow the `export`";
    Export "an export is a name, or `(rename inner outer)`";
    Prefix "`prefix` takes a set and one name";
    LacksPrefix(name: Symbol, prefix: Symbol) "`{name}` does not start with `{prefix}`";
    ModuleExports "a list of the names that the module exports is needed here";
    ChezExport "an export is a name, `(rename (inner outer) ...)` or `(import set ...)`";
    Renaming "a renaming is `(old new)`";
    NoRequirement "a clause starts with a requirement";
    Requirement "a requirement is a feature's name, or starts with `and`, `or`, `not` or `library`";
}

/// A part of a built-in form that has the wrong shape.
pub struct Malformed(pub Keyword, pub Span, pub Flaw);

impl Problem for Malformed {
    fn word(self, _: &Compilation) -> Diagnostic {
        let Malformed(keyword, span, flaw) = self;
        let (message, help) = flaw.words();
        Diagnostic { help, ..error(codes::MALFORMED, span, message) }.note(format!(
            "`{}` is written {}",
            keyword.name(),
            keyword.shape()
        ))
    }
}

/// A keyword that has no place in an expression, or has the wrong number of operands.
pub struct Misused(pub Keyword, pub Span, pub usize);

impl Problem for Misused {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let (Misused(keyword, span, count), name) = (&self, self.0.name());
        let misplaced = |message: &str| error(codes::MISPLACED, *span, message);
        match keyword {
            Keyword::Interface | Keyword::Module | Keyword::MetaModule => {
                misplaced(&format!("`{name}` may stand only at the top level of a program or a module"))
                    .help("move it out, or look for a bracket that is missing before it")
            }
            _ if keyword.is_definition() || keyword.is_declaration() => misplaced("a definition stands where an expression is needed")
                .note("definitions belong at the top level, or in the body of a `lambda`, `let` or `define`")
                .help("use `let` for a local name, or `set!` to change one"),
            Keyword::Unquote | Keyword::UnquoteSplicing => misplaced("this comma is outside any quasiquotation")
                .help("start the template with a backquote, `` ` ``, not with `'`; operands are separated by spaces alone"),
            _ if keyword.is_auxiliary() || keyword.transformer_maker().is_some() || matches!(keyword, Keyword::SyntaxRules | Keyword::ForTransformers) => {
                misplaced(&format!("`{name}` is out of place")).note(format!("it is written {}", keyword.shape()))
            }
            _ => Malformed(*keyword, *span, Flaw::Operands(name, *count, if *count == 1 { "" } else { "s" })).word(cx),
        }
    }
}
