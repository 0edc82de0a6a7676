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
    ($([$libraries:literal] $($variant:ident $name:literal $shape:literal)*)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($($variant,)*)* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$($(Keyword::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Keyword::$variant => $name,)*)* }
            }

            /// How it is used, for messages.
            pub fn shape(self) -> &'static str {
                match self { $($(Keyword::$variant => $shape,)*)* }
            }

            /// `Scheme`, or the last part of a built-in library's name, for each that offers it.
            pub fn libraries(self) -> impl Iterator<Item = &'static str> {
                match self { $($(Keyword::$variant)|* => $libraries,)* }.split(' ')
            }
        }
    };
}

keywords! {
    ["Scheme base r5rs"]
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
    Do "do" "(do ((name start step) ...) (test result ...) command ...)"
    Cond "cond" "(cond (test result ...) ... (else result ...))"
    Case "case" "(case key ((datum ...) result ...) ... (else result ...))"
    Else "else" "(cond ... (else result ...))"
    Arrow "=>" "(cond (test => procedure) ...)"
    And "and" "(and test ...)"
    Or "or" "(or test ...)"
    Define "define" "(define name value) or (define (name parameter ...) body ...)"
    DefineSyntax "define-syntax" "(define-syntax name transformer)"
    LetSyntax "let-syntax" "(let-syntax ((name transformer) ...) body ...)"
    LetrecSyntax "letrec-syntax" "(letrec-syntax ((name transformer) ...) body ...)"
    SyntaxRules "syntax-rules"
        "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))"
    ["Scheme base"]
    LetrecStar "letrec*" "(letrec* ((name value) ...) body ...)"
    LetValues "let-values" "(let-values (((name ...) values) ...) body ...)"
    LetStarValues "let*-values" "(let*-values (((name ...) values) ...) body ...)"
    When "when" "(when test expression ...)"
    Unless "unless" "(unless test expression ...)"
    DefineRecordType "define-record-type"
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)"
    ["Scheme lazy r5rs"]
    Delay "delay" "(delay expression)"
    ["Scheme"]
    Interface "interface"
        "(interface Name (value name) ... (syntax name) ...) or (interface Name Other)"
    Module "module" "(module ((exports ...) (imports ...) (open ...)) body ...)"
    MetaModule "meta-module" "(meta-module ((exports ...) (imports ...) (open ...)) body ...)"
    Access "access" "(access Interface item)"
    ["base r5rs"]
    Ellipsis "..." "(syntax-rules () ((_ part ...) (list part ...)))"
    Underscore "_" "(syntax-rules () ((_ part) template))"
    ["base"]
    DefineValues "define-values" "(define-values (name ...) values)"
    Guard "guard" "(guard (name (test result ...) ...) body ...)"
    Parameterize "parameterize" "(parameterize ((parameter value) ...) body ...)"
    CondExpand "cond-expand" "(cond-expand (requirement form ...) ... (else form ...))"
    Include "include" "(include \"file\" ...)"
    IncludeCi "include-ci" "(include-ci \"file\" ...)"
    SyntaxError "syntax-error" "(syntax-error \"message\" form ...)"
    ["case-lambda"]
    CaseLambda "case-lambda" "(case-lambda ((parameter ...) body ...) ...)"
    ["lazy"]
    DelayForce "delay-force" "(delay-force promise)"
    ["explicit-renaming"]
    ExplicitRenaming "er-macro-transformer"
        "(define-syntax name (er-macro-transformer (lambda (form rename compare) ...)))"
    ["syntactic-closures"]
    SyntacticClosures "sc-macro-transformer"
        "(define-syntax name (sc-macro-transformer (lambda (form env) ...)))"
    ReverseClosures "rsc-macro-transformer"
        "(define-syntax name (rsc-macro-transformer (lambda (form env) ...)))"
    ["letstar"]
    SyntaxParameterize "syntax-parameterize" "(syntax-parameterize ((name transformer) ...) body ...)"
    LineHere "line-here" "(line-here form)"
    LibraryBindings "library-bindings" "(library-bindings)"
    [""]
    ForTransformers "this procedure" "inside a transformer, and nowhere else"
    Import "import" "(import (scheme base) (only (srfi 1) fold) (prefix (a b) b:) ...)"
    DefineLibrary "define-library"
        "(define-library (name ...) (export name ...) (import set ...) (begin form ...))"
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
        matches!(self, Define | DefineValues | DefineRecordType | DefineSyntax)
            || matches!(self, Interface | Module | MetaModule)
    }

    /// Whether, among definitions, it stands for the forms that it holds or names.
    pub fn is_splice(self) -> bool {
        use Keyword::*;
        matches!(self, Begin | CondExpand | Include | IncludeCi)
    }

    /// The global that stands for it in a macro that a library exports, if hosts can have it.
    pub fn on_hosts(self) -> Option<String> {
        let differing = format!("r7rs:{}", self.name());
        let is_standard = self.libraries().any(|it| matches!(it, "base" | "case-lambda" | "lazy"));
        match primitives::find(Symbol::new(&differing)) {
            _ if !is_standard || self.is_splice() && self != Keyword::Begin => None,
            Some(_) => Some(differing),
            None => Some(self.name().to_owned()),
        }
    }
}

/// The items of the `Scheme` interface.
pub fn built_ins() -> FxHashMap<Symbol, Meaning> {
    let keywords = Keyword::ALL
        .iter()
        .filter(|it| it.libraries().any(|it| it == "Scheme"))
        .map(|&it| (Symbol::new(it.name()), Meaning::Keyword(it)));
    let procedures = primitives::offered_by("Scheme").map(|primitive| primitive.global);
    keywords.chain(procedures.map(|name| (name, Meaning::Procedure(name)))).collect()
}

/// Whether it is one of `runtime/builtin/syntax.scm`, which only code that runs while compiling has.
pub fn is_transformer_procedure(name: Symbol) -> bool {
    primitives::find(name).is_some_and(|primitive| primitive.is_in("transformer"))
}
