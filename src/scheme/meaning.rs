//! What a name can stand for, and what the names of the `Scheme` interface do.

use rustc_hash::FxHashMap;

use super::expander::{InterfaceId, MacroId, ProgramId};
use crate::base::Symbol;
use crate::core::{Var, primitives};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Variable(Var),
    /// A built-in procedure.
    Procedure(Symbol),
    Keyword(Keyword),
    Macro(MacroId),
    Interface(InterfaceId),
    /// An item, as the given program has it.
    Item(ProgramId, Item),
    /// Nothing, or nothing that can be used.
    Unknown,
}

/// A specification in an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub interface: InterfaceId,
    pub name: Symbol,
}

impl Meaning {
    pub fn built_in_name(self) -> Option<Symbol> {
        match self {
            Meaning::Procedure(name) => Some(name),
            Meaning::Keyword(keyword) => Some(Symbol::new(keyword.name())),
            _ => None,
        }
    }

    pub fn is_built_in(self) -> bool {
        matches!(self, Meaning::Procedure(_) | Meaning::Keyword(_))
    }

    pub fn is_syntax(self) -> bool {
        matches!(self, Meaning::Keyword(_) | Meaning::Macro(_))
    }

    pub fn describe(self) -> &'static str {
        match self {
            Meaning::Variable(_) => "a variable",
            Meaning::Procedure(_) => "a built-in procedure",
            Meaning::Keyword(_) => "built-in syntax",
            Meaning::Macro(_) => "a macro",
            Meaning::Interface(_) => "an interface",
            Meaning::Item(..) => "an imported item",
            Meaning::Unknown => "undefined",
        }
    }
}

macro_rules! keywords {
    ($($variant:ident $name:literal $shape:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($variant),* }

        impl Keyword {
            const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$variant => $name),* }
            }

            /// How it is used, for messages.
            pub fn shape(self) -> &'static str {
                match self { $(Keyword::$variant => $shape),* }
            }
        }
    };
}

keywords! {
    Quote "quote" "(quote datum)"
    Quasiquote "quasiquote" "`template"
    Unquote "unquote" "`(... ,expression ...)"
    UnquoteSplicing "unquote-splicing" "`(... ,@expression ...)"
    Lambda "lambda" "(lambda (parameter ...) body ...)"
    If "if" "(if test then else)"
    Set "set!" "(set! name value)"
    Begin "begin" "(begin expression ...)"
    Let "let" "(let ((name value) ...) body ...)"
    LetStar "let*" "(let* ((name value) ...) body ...)"
    Letrec "letrec" "(letrec ((name value) ...) body ...)"
    LetrecStar "letrec*" "(letrec* ((name value) ...) body ...)"
    LetValues "let-values" "(let-values (((name ...) values) ...) body ...)"
    LetStarValues "let*-values" "(let*-values (((name ...) values) ...) body ...)"
    Do "do" "(do ((name start step) ...) (test result ...) command ...)"
    Cond "cond" "(cond (test result ...) ... (else result ...))"
    Case "case" "(case key ((datum ...) result ...) ... (else result ...))"
    Else "else" "(cond ... (else result ...))"
    Arrow "=>" "(cond (test => procedure) ...)"
    And "and" "(and test ...)"
    Or "or" "(or test ...)"
    When "when" "(when test expression ...)"
    Unless "unless" "(unless test expression ...)"
    Delay "delay" "(delay expression)"
    Define "define" "(define name value) or (define (name parameter ...) body ...)"
    DefineRecordType "define-record-type"
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)"
    DefineSyntax "define-syntax" "(define-syntax name transformer)"
    LetSyntax "let-syntax" "(let-syntax ((name transformer) ...) body ...)"
    LetrecSyntax "letrec-syntax" "(letrec-syntax ((name transformer) ...) body ...)"
    SyntaxRules "syntax-rules" "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))"
    Interface "interface" "(interface Name (value name) ... (syntax name) ...) or (interface Name Other)"
    Module "module" "(module ((exports ...) (imports ...) (open ...)) body ...)"
    MetaModule "meta-module" "(meta-module ((exports ...) (imports ...) (open ...)) body ...)"
    Access "access" "(access Interface item)"
}

impl Keyword {
    /// Whether an R5RS program may take the name for its own, knowing nothing of this meaning.
    pub fn is_beyond_r5rs(self) -> bool {
        use Keyword::*;
        matches!(self, When | Unless | LetrecStar | LetValues | LetStarValues | DefineRecordType)
            || matches!(self, Interface | Module | MetaModule | Access)
    }

    pub fn is_definition(self) -> bool {
        use Keyword::*;
        matches!(self, Define | DefineRecordType | DefineSyntax | Interface | Module | MetaModule)
    }
}

/// The items of the `Scheme` interface.
pub fn built_ins() -> FxHashMap<Symbol, Meaning> {
    let keywords = Keyword::ALL.iter().map(|&it| (Symbol::new(it.name()), Meaning::Keyword(it)));
    let procedures = primitives::offered_by("Scheme").map(|primitive| primitive.global);
    keywords.chain(procedures.map(|name| (name, Meaning::Procedure(name)))).collect()
}

/// Whether it is one of `runtime/syntax.scm`, which only code that runs while compiling has.
pub fn is_transformer_procedure(name: Symbol) -> bool {
    primitives::find(name)
        .is_some_and(|primitive| primitive.libraries().any(|it| it == "transformer"))
}
