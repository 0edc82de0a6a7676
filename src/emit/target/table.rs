//! The table of targets.

use super::Supply::{File, Helper, Launcher, SetUp};
use super::{
    Dialect, Imports, LibraryForm, Native, Provision, RecordSyntax, Renaming, Supply, Target,
    TopLevel,
};
use crate::core::{Needs, System};
use crate::runtime;
use crate::sexp::Notation;

impl Target {
    pub fn dialect(self) -> &'static Dialect {
        match self {
            Target::Scheme => &SCHEME,
            Target::Chez => &CHEZ,
            Target::Guile => &GUILE,
            Target::Racket => &RACKET,
            Target::R6rs => &R6RS,
            Target::R7rs => &R7RS,
        }
    }
}

impl Dialect {
    /// What a program with these needs gets, in the order that counts.
    pub fn supplies(&self, needs: Needs) -> impl Iterator<Item = Supply> {
        let all = self.provisions.iter().chain(FOR_EVERY_TARGET);
        all.filter(move |it| it.applies_to(needs)).map(|it| it.supply)
    }
}

const CHEZ: Dialect = Dialect {
    system: System::Chez,
    is_for_one_system: true,
    hosts_epilogue: "",
    notation: Notation::R6rs,
    spells_every_constant: false,
    provisions: &[
        Launcher(runtime::CHEZ_FAULTS).when(&[Needs::LAUNCHER]),
        Launcher(runtime::CHEZ_LAUNCHER).when(&[Needs::LAUNCHER]),
        File(runtime::REPORT).when(&[Needs::LAUNCHER]),
        File(runtime::MODULES).when(&[Needs::MODULE_LOOPS]),
        File(runtime::CHEZ_RECORDS).when(&[Needs::SCHEME]).and(&[Needs::HOST_PRINTING]),
        File(runtime::CHEZ).always(),
        File(runtime::CHEZ_STANDARD).always(),
        File(runtime::ERROR).always(),
        File(runtime::COMMON).always(),
    ],
    first_line: None,
    usage: "Run it with Chez, which may be called chez or chezscheme:\n  scheme --script FILE",
    typed_usage: "",
    top_level: TopLevel::Script,
    imports: Imports::Implicit,
    loader: "(load ABSOLUTE)",
    nearby_loader: Some(
        "(parameterize ((source-directories (list (path-parent (car (command-line)))))) (load NEAREST))",
    ),
    library: &R6RS_LIBRARY,
    program_may_lead: true,
    records: Some(RecordSyntax::Clauses),
    guard: Native::Always,
    parameterize: Native::Never,
    // Hosts share the constant parts of a template.
    quasiquote: Native::Unless(Needs::SETS_PAIRS),
    splices_any_tail: true,
    letrec_star: "letrec*",
    binds_rest_of_values: true,
    mixes_definitions: false,
    unwinds_after_errors: true,
    compile_limit: None,
    gains_by_open_coding: true,
};

const SCHEME: Dialect = Dialect {
    is_for_one_system: false,
    provisions: &[
        SetUp("(use-utf-8)").when(&[Needs::UNICODE]),
        File(runtime::MODULES).when(&[Needs::MODULE_LOOPS]),
        File(runtime::CHEZ_RECORDS).when(&[Needs::SCHEME]).and(&[Needs::HOST_PRINTING]),
        File(runtime::SCRIPT_R5RS).when(&[Needs::SCHEME]),
        File(runtime::SCRIPT).always(),
        File(runtime::ERROR).always(),
        File(runtime::COMMON).always(),
    ],
    usage: "Run it with one of these; Chez may be chez or chezscheme.\n  scheme --script FILE\n  guile FILE",
    typed_usage: "\n  racket -f FILE",
    loader: "(include ABSOLUTE)",
    nearby_loader: None,
    guard: Native::Never,
    gains_by_open_coding: false,
    hosts_epilogue: GUILE.hosts_epilogue,
    ..CHEZ
};

const R6RS: Dialect = Dialect {
    notation: Notation::StrictR6rs,
    provisions: &[
        File(runtime::CHEZ_LIBRARY).when(&[Needs::LIBRARY]),
        File(runtime::R6RS).always(),
        File(runtime::CHEZ_STANDARD).always(),
        File(runtime::ERROR).always(),
        File(runtime::COMMON).always(),
    ],
    usage: "Run it with\n  scheme --program FILE",
    top_level: TopLevel::Body,
    imports: Imports::Rnrs,
    loader: "(chez:include ABSOLUTE)",
    nearby_loader: None,
    unwinds_after_errors: false,
    gains_by_open_coding: false,
    ..CHEZ
};

const GUILE: Dialect = Dialect {
    system: System::Guile,
    provisions: &[
        SetUp("(use-utf-8)").when(&[Needs::UNICODE]),
        SetUp(";; Guile would name ports relative to its load path, and fail on a folder of it.\n(fluid-set! %file-port-name-canonicalization #f)")
            .when(&[Needs::FILES]).unless(&[Needs::LIBRARY]),
        Launcher(runtime::GUILE_LAUNCHER).when(&[Needs::LAUNCHER]),
        File(runtime::GUILE_R6RS).when(&[Needs::R6RS]),
        File(runtime::R6RS_EXCEPTIONS).when(&[Needs::R6RS]),
        File(runtime::REPORT).when(&[Needs::LAUNCHER]),
        File(runtime::GUILE_FLOATS).when(&[Needs::FLOATS]),
        File(runtime::GUILE_CHARACTERS).when(&[Needs::UNICODE]),
        File(runtime::GUILE).always(),
        File(runtime::GUILE_STANDARD).always(),
        File(runtime::ERROR).always(),
        File(runtime::COMMON).always(),
        File(runtime::HANDLERS).always(),
    ],
    usage: "Run it with\n  guile FILE",
    top_level: TopLevel::Forms,
    loader: "(include NEAREST)",
    nearby_loader: None,
    library: &R7RS_LIBRARY,
    program_may_lead: false,
    // When an accessor is misused, Guile's own form does not say which type it wanted.
    records: None,
    guard: Native::Never,
    gains_by_open_coding: false,
    hosts_epilogue: "(quit)",
    ..CHEZ
};

const R7RS: Dialect = Dialect {
    system: System::Standard,
    is_for_one_system: false,
    notation: Notation::R7rs,
    provisions: &[
        SetUp("(use-utf-8)").when(&[Needs::UNICODE]).unless(&[Needs::LIBRARY]),
        File(runtime::R7RS_WITH_R6RS).when(&[Needs::R6RS]),
        File(runtime::R7RS_LIBRARY).when(&[Needs::LIBRARY]),
        File(runtime::R7RS).always(),
        File(runtime::COMMON).always(),
    ],
    usage: "Run it with any R7RS system, as in\n  guile --r7rs FILE",
    imports: Imports::SchemeBase,
    records: Some(RecordSyntax::Specifications),
    guard: Native::Always,
    parameterize: Native::Always,
    splices_any_tail: false,
    unwinds_after_errors: false,
    ..GUILE
};

/// Racket's own pairs serve, unless the program may change them. Its R6RS has only mutable ones.
const MUTABLE_PAIRS: Needs = Needs::any_of(&[Needs::SETS_PAIRS, Needs::R6RS]);

const RACKET: Dialect = Dialect {
    system: System::Racket,
    is_for_one_system: true,
    hosts_epilogue: "",
    notation: Notation::Racket,
    spells_every_constant: true,
    provisions: &[
        SetUp(";; Only the program prints.\n(current-print void)").unless(&[Needs::LIBRARY]),
        SetUp(";; Files and variables are named in UTF-8.\n(current-locale #f)")
            .when(&[Needs::FILES])
            .unless(&[Needs::LIBRARY]),
        SetUp("(print-mpair-curly-braces #f)").when(&[Needs::R6RS]).unless(&[Needs::LIBRARY]),
        File(runtime::RACKET_R6RS).when(&[Needs::R6RS]),
        File(runtime::R6RS_EXCEPTIONS).when(&[Needs::R6RS]),
        File(runtime::RACKET_PAIRS).when(&[MUTABLE_PAIRS]),
        Helper("lambda").when(&[MUTABLE_PAIRS]),
        Helper("define").when(&[MUTABLE_PAIRS]),
        Helper("to-racket").when(&[MUTABLE_PAIRS]).and(&[Needs::LIBRARY, Needs::HOST_VALUES]),
        File(runtime::RACKET_LITERALS).when(&[MUTABLE_PAIRS, Needs::SETS_STRINGS]),
        File(runtime::RACKET_LITERALS).when(&[Needs::SETS_VECTORS]).and(&[Needs::CONSTANT_VECTORS]),
        Helper("quote").when(&[MUTABLE_PAIRS, Needs::SETS_STRINGS, Needs::SETS_VECTORS]),
        Helper("#%datum").when(&[Needs::SETS_STRINGS]),
        File(runtime::RACKET_REPORT).when(&[Needs::LAUNCHER]),
        File(runtime::MODULES).when(&[Needs::MODULE_LOOPS]),
        File(runtime::RACKET_LIBRARY).when(&[Needs::LIBRARY]),
        File(runtime::RACKET_CONVERSION).always(),
        File(runtime::RACKET).always(),
        File(runtime::RACKET_STANDARD).always(),
        File(runtime::ERROR).always(),
        File(runtime::COMMON).always(),
        File(runtime::HANDLERS).always(),
    ],
    first_line: Some("#lang racket/base"),
    usage: "Run it with\n  racket FILE",
    typed_usage: "",
    top_level: TopLevel::Module,
    imports: Imports::Required,
    loader: "(require (file NEAREST))",
    nearby_loader: None,
    library: &RACKET_LIBRARY,
    program_may_lead: true,
    records: Some(RecordSyntax::Struct),
    guard: Native::Never,
    // Catching one of Racket's errors unwinds, so it must be caught inside the parameters.
    parameterize: Native::Unless(Needs::HANDLERS),
    quasiquote: Native::Unless(Needs::any_of(&[
        MUTABLE_PAIRS,
        Needs::SETS_STRINGS,
        Needs::SETS_VECTORS,
    ])),
    splices_any_tail: true,
    letrec_star: "letrec",
    binds_rest_of_values: false,
    mixes_definitions: true,
    unwinds_after_errors: false,
    // With its helpers, such a module is within the default of `PLT_CS_COMPILE_LIMIT`.
    compile_limit: Some(1000),
    gains_by_open_coding: true,
};

/// These come after a target's own.
const FOR_EVERY_TARGET: &[Provision] = &[
    File(runtime::MACROS).when(&[Needs::LIBRARY]),
    // Typed code's exceptions may meet the handlers or the continuations of Scheme.
    File(runtime::SHARED_EXCEPTIONS).when(&[Needs::LIBRARY, Needs::HANDLERS]),
    File(runtime::SHARED_EXCEPTIONS).when(&[Needs::SCHEME]).and(&[Needs::TRY]),
    File(runtime::UNCAUGHT).unless(&[Needs::LIBRARY, Needs::HANDLERS, Needs::TRY]),
    File(runtime::WRITE_TREES).unless(&[Needs::GRAPHS, Needs::SETS_PAIRS, Needs::SETS_VECTORS]),
    File(runtime::WRITE_NAMES).unless(&[Needs::ODD_SYMBOLS]),
    Supply::Files(&runtime::PORTABLE).always(),
    Supply::Files(&[runtime::R6RS_HOSTS, runtime::R6RS_SYNTAX]).when(&[Needs::R6RS]),
    File(runtime::ANSWERS).when(&[Needs::REPL]),
];

const GROUPED_RENAME: Renaming = Renaming { keyword: "rename", is_grouped: true };

const R6RS_LIBRARY: LibraryForm = LibraryForm {
    target: Target::R6rs,
    keyword: Some("library"),
    body_keyword: None,
    indent: 2,
    extension: "sls",
    usage: "Keep it as DIR/USUAL, run `scheme --libdirs DIR`, and\n  (import NAME)",
    export_keyword: "export",
    renaming: GROUPED_RENAME,
    other_renaming: None,
    needs_plain_names: false,
    exports_assigned_variables: false,
    macros_assign_variables: false,
};

const R7RS_LIBRARY: LibraryForm = LibraryForm {
    target: Target::R7rs,
    keyword: Some("define-library"),
    body_keyword: Some("begin"),
    indent: 4,
    extension: "scm",
    usage: "Keep it as DIR/USUAL, run `guile -L DIR`, and\n  (import NAME)",
    export_keyword: "export",
    renaming: Renaming { keyword: "rename", is_grouped: false },
    // Before 3.0.9, Guile reads a renaming only as R6RS spells it.
    other_renaming: Some(("guile", GROUPED_RENAME)),
    // Guile reads `|odd names|` only if it is told to.
    needs_plain_names: true,
    exports_assigned_variables: true,
    macros_assign_variables: true,
};

const RACKET_LIBRARY: LibraryForm = LibraryForm {
    target: Target::Racket,
    keyword: None,
    body_keyword: None,
    indent: 0,
    extension: "rkt",
    usage: "Use it with\n  (require FILE)",
    export_keyword: "provide",
    renaming: Renaming { keyword: "rename-out", is_grouped: true },
    other_renaming: None,
    needs_plain_names: false,
    exports_assigned_variables: true,
    macros_assign_variables: false,
};
