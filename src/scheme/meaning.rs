//! What a name can stand for, and what the names of the `Scheme` interface do.

use super::ids::{HostLibraryId, InterfaceId, MacroId, ModuleId};
use super::syntax::Id;
use crate::base::Symbol;
use crate::core::{Var, primitives};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Variable(Var),
    /// A variable of Chez's `meta`, which exists only while compiling.
    Meta(Var),
    /// A built-in procedure.
    Procedure(Symbol),
    /// A value of one of a host's own libraries.
    Host(HostLibraryId, Symbol),
    Keyword(Keyword),
    Macro(MacroId),
    Interface(InterfaceId),
    /// An item, as the given program has it.
    Item(ModuleId, Item),
    Pattern(PatternVariable),
    /// Inside `with-ellipsis`: the name that stands for `...`.
    Ellipsis(Id),
    /// Nothing, or nothing that can be used.
    Unknown,
}

/// A specification in an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub interface: InterfaceId,
    pub name: Symbol,
}

/// A variable of `syntax-case`, whose match is an item of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternVariable {
    pub matches: Var,
    pub index: u32,
    /// How many ellipses it is under.
    pub depth: u32,
}

impl Meaning {
    /// The same for a procedure of R6RS and for its namesake in R7RS, if they mean the same.
    pub fn common(self) -> Meaning {
        match self {
            Meaning::Procedure(global) => Meaning::Procedure(primitives::common(global)),
            other => other,
        }
    }

    pub fn is_built_in(self) -> bool {
        matches!(self, Meaning::Procedure(_) | Meaning::Host(..) | Meaning::Keyword(_))
    }

    pub fn is_syntax(self) -> bool {
        matches!(self, Meaning::Keyword(_) | Meaning::Macro(_))
    }

    pub fn describe(self) -> &'static str {
        match self {
            Meaning::Variable(_) => "a variable",
            Meaning::Meta(_) => "a `meta` variable",
            Meaning::Procedure(_) | Meaning::Host(..) => "a built-in procedure",
            Meaning::Keyword(_) => "built-in syntax",
            Meaning::Macro(_) => "a macro",
            Meaning::Interface(_) => "an interface",
            Meaning::Item(..) => "an imported item",
            Meaning::Pattern(_) => "a pattern variable",
            Meaning::Ellipsis(_) | Meaning::Unknown => "undefined",
        }
    }
}

macro_rules! keywords {
    ($([$libraries:literal] $($variant:ident $name:literal $shape:literal)*)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($($variant,)*)* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$($(Keyword::$variant,)*)*];

            /// Its name, with a prefix if the reports give that name two meanings.
            pub fn global(self) -> &'static str {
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
    ["Scheme base r5rs rnrs/base"]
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
    Cond "cond" "(cond (test result ...) ... (else result ...))"
    Case "case" "(case key ((datum ...) result ...) ... (else result ...))"
    And "and" "(and test ...)"
    Or "or" "(or test ...)"
    Define "define" "(define name value) or (define (name parameter ...) body ...)"
    DefineSyntax "define-syntax" "(define-syntax name transformer)"
    LetSyntax "let-syntax" "(let-syntax ((name transformer) ...) body ...)"
    LetrecSyntax "letrec-syntax" "(letrec-syntax ((name transformer) ...) body ...)"
    SyntaxRules "syntax-rules"
        "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))"
    ["Scheme base r5rs rnrs/base rnrs/exceptions"]
    Else "else" "(cond ... (else result ...))"
    Arrow "=>" "(cond (test => procedure) ...)"
    ["Scheme base r5rs rnrs/control"]
    Do "do" "(do ((name start step) ...) (test result ...) command ...)"
    ["Scheme base rnrs/base"]
    LetrecStar "letrec*" "(letrec* ((name value) ...) body ...)"
    LetValues "let-values" "(let-values (((name ...) values) ...) body ...)"
    LetStarValues "let*-values" "(let*-values (((name ...) values) ...) body ...)"
    ["Scheme base rnrs/control"]
    When "when" "(when test expression ...)"
    Unless "unless" "(unless test expression ...)"
    ["Scheme base"]
    DefineRecordType "define-record-type"
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)"
    ["Scheme lazy r5rs rnrs/r5rs"]
    Delay "delay" "(delay expression)"
    ["Scheme"]
    Interface "interface"
        "(interface Name (value name) ... (syntax name) ...) or (interface Name Other)"
    Module "module" "(module ((exports ...) (imports ...) (open ...)) body ...)"
    MetaModule "meta-module" "(meta-module ((exports ...) (imports ...) (open ...)) body ...)"
    Access "access" "(access Interface item)"
    ["base r5rs rnrs/base rnrs/syntax-case"]
    Ellipsis "..." "(syntax-rules () ((_ part ...) (list part ...)))"
    Underscore "_" "(syntax-rules () ((_ part) template))"
    ["base rnrs/exceptions"]
    Guard "guard" "(guard (name (test result ...) ...) body ...)"
    ["base chezscheme"]
    DefineValues "define-values" "(define-values (name ...) values)"
    Parameterize "parameterize" "(parameterize ((parameter value) ...) body ...)"
    ["base"]
    CondExpand "cond-expand" "(cond-expand (requirement form ...) ... (else form ...))"
    Include "include" "(include \"file\" ...)"
    IncludeCi "include-ci" "(include-ci \"file\" ...)"
    SyntaxError "syntax-error" "(syntax-error \"message\" form ...)"
    ["case-lambda rnrs/control"]
    CaseLambda "case-lambda" "(case-lambda ((parameter ...) body ...) ...)"
    ["lazy"]
    DelayForce "delay-force" "(delay-force promise)"
    ["rnrs/base"]
    Assert "assert" "(assert test)"
    ["rnrs/base identifier-syntax"]
    IdentifierSyntax "identifier-syntax"
        "(identifier-syntax template) or (identifier-syntax (name template) ((set! name value) template))"
    ["rnrs/syntax-case syntax-case low-level"]
    Syntax "syntax" "#'template"
    ["rnrs/syntax-case syntax-case"]
    SyntaxCase "syntax-case" "(syntax-case form (literal ...) (pattern fender result) ...)"
    WithSyntax "with-syntax" "(with-syntax ((pattern form) ...) body ...)"
    Quasisyntax "quasisyntax" "#`template"
    Unsyntax "unsyntax" "#`(... #,expression ...)"
    UnsyntaxSplicing "unsyntax-splicing" "#`(... #,@expression ...)"
    ["rnrs/records/syntactic"]
    DefineR6rsRecord "r6rs:define-record-type"
        "(define-record-type name (fields field (mutable field) ...) (parent name) (protocol procedure))"
    Fields "fields" "(define-record-type name (fields field ...))"
    Mutable "mutable" "(fields (mutable field accessor mutator))"
    Immutable "immutable" "(fields (immutable field accessor))"
    Parent "parent" "(define-record-type name (parent name))"
    ParentRtd "parent-rtd" "(define-record-type name (parent-rtd type constructor-descriptor))"
    Protocol "protocol" "(define-record-type name (protocol procedure))"
    Sealed "sealed" "(define-record-type name (sealed #t))"
    Opaque "opaque" "(define-record-type name (opaque #t))"
    Nongenerative "nongenerative" "(define-record-type name (nongenerative unique-name))"
    RecordDescriptor "record-type-descriptor" "(record-type-descriptor name)"
    ConstructorDescriptor "record-constructor-descriptor" "(record-constructor-descriptor name)"
    ["rnrs/conditions"]
    DefineConditionType "define-condition-type"
        "(define-condition-type &name &parent constructor predicate (field accessor) ...)"
    ["rnrs/enums"]
    DefineEnumeration "define-enumeration" "(define-enumeration name (symbol ...) constructor)"
    ["rnrs/bytevectors"]
    Endianness "endianness" "(endianness big) or (endianness little)"
    ["rnrs/io/ports"]
    FileOptions "file-options" "(file-options no-create no-fail no-truncate), with any of the three"
    BufferMode "buffer-mode" "(buffer-mode block), or with line or none"
    EolStyle "eol-style" "(eol-style lf), or with cr, crlf, nel, crnel, ls or none"
    ErrorHandlingMode "error-handling-mode" "(error-handling-mode raise), or with ignore or replace"
    ["explicit-renaming"]
    ExplicitRenaming "er-macro-transformer"
        "(define-syntax name (er-macro-transformer (lambda (form rename compare) ...)))"
    ["implicit-renaming"]
    ImplicitRenaming "ir-macro-transformer"
        "(define-syntax name (ir-macro-transformer (lambda (form inject compare) ...)))"
    ["syntactic-closures"]
    SyntacticClosures "sc-macro-transformer"
        "(define-syntax name (sc-macro-transformer (lambda (form env) ...)))"
    ReverseClosures "rsc-macro-transformer"
        "(define-syntax name (rsc-macro-transformer (lambda (form env) ...)))"
    ["define-macro"]
    LispTransformer "lisp-transformer" "(define-syntax name (lisp-transformer (lambda (form) ...)))"
    DefineMacro "define-macro" "(define-macro (name parameter ...) body ...)"
    ["with-ellipsis"]
    WithEllipsis "with-ellipsis" "(with-ellipsis name body ...)"
    ["include"]
    IncludeFound "include/resolve" "(include/resolve (\"folder\" ...) \"file\")"
    ["letstar syntax-parameter"]
    SyntaxParameterize "syntax-parameterize" "(syntax-parameterize ((name transformer) ...) body ...)"
    ["chezscheme"]
    ChezModule "chez:module" "(module name (export ...) body ...) or (module (export ...) body ...)"
    ChezImport "chez:import" "(import module-or-library ...)"
    ImportOnly "import-only" "(import-only module-or-library ...)"
    Export "export" "(export name (rename (inner outer) ...) (import set ...) ...)"
    Alias "alias" "(alias new old)"
    ChezCase "chez:case" "(case key ((datum ...) result ...) ... (else result ...))"
    ChezInclude "chez:include" "(include \"file\")"
    Primitive "$primitive" "#%name or ($primitive level name)"
    ["chezscheme letstar"]
    Meta "meta" "(meta define (name parameter ...) body ...)"
    DefineProperty "define-property" "(define-property name key value)"
    ["letstar"]
    HostForm "host-form" "(host-form (keyword part ...) ftype-definition ...)"
    RecordType "record-type" "(define-record-type name clause ...)"
    LineHere "line-here" "(line-here form)"
    LibraryBindings "library-bindings" "(library-bindings r7rs) or (library-bindings r6rs)"
    [""]
    ForTransformers "this procedure" "inside a transformer, and nowhere else"
    EndOfModule "end-of-module" "(module name (export ...) body ...)"
    ModuleName "module-name" "(import name)"
    MetaDefinition "meta-definition" "(meta define name value)"
    SymbolAmong "symbol-among" "(name symbol), with one of the symbols of the enumeration"
    Import "import" "(import (scheme base) (only (srfi 1) fold) (prefix (a b) b:) ...)"
    DefineLibrary "define-library"
        "(define-library (name ...) (export name ...) (import set ...) (begin form ...))"
    Library "library" "(library (name ...) (export name ...) (import set ...) form ...)"
}

impl Keyword {
    pub fn name(self) -> &'static str {
        self.global().trim_start_matches("r6rs:").trim_start_matches("chez:")
    }

    /// The procedure that makes a transformer of its operand, if it is such a keyword.
    pub fn transformer_maker(self) -> Option<&'static str> {
        Some(match self {
            Keyword::ExplicitRenaming => "explicit-renaming",
            Keyword::ImplicitRenaming => "implicit-renaming",
            Keyword::SyntacticClosures => "syntactic-closures",
            Keyword::ReverseClosures => "reverse-closures",
            Keyword::LispTransformer => "without-renaming",
            _ => return None,
        })
    }

    /// Whether it has a meaning only as a part of another form.
    pub fn is_auxiliary(self) -> bool {
        use Keyword::*;
        matches!(self, Else | Arrow | Ellipsis | Underscore | Unsyntax | UnsyntaxSplicing)
            || matches!(self, Fields | Mutable | Immutable | Parent | ParentRtd | Protocol)
            || matches!(self, Sealed | Opaque | Nongenerative)
    }

    /// Whether an R5RS program may take the name for its own, knowing nothing of this meaning.
    pub fn is_beyond_r5rs(self) -> bool {
        use Keyword::*;
        matches!(self, When | Unless | LetrecStar | LetValues | LetStarValues | DefineRecordType)
            || matches!(self, Interface | Module | MetaModule | Access)
    }

    pub fn is_definition(self) -> bool {
        use Keyword::*;
        matches!(self, Define | DefineValues | DefineRecordType | DefineSyntax | DefineMacro)
            || matches!(self, DefineR6rsRecord | DefineConditionType | DefineEnumeration)
            || matches!(self, Interface | Module | MetaModule)
    }

    /// Whether it is one of Chez's forms that bind names as they are reached, at a top level or in a body.
    pub fn is_declaration(self) -> bool {
        use Keyword::*;
        matches!(self, ChezModule | EndOfModule | ChezImport | ImportOnly | Export | Alias)
            || matches!(self, Meta | MetaDefinition | DefineProperty)
    }

    /// Whether, among definitions, it stands for the forms that it holds or names.
    pub fn is_splice(self) -> bool {
        use Keyword::*;
        matches!(self, Begin | CondExpand | Include | IncludeCi | IncludeFound | ChezInclude)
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
