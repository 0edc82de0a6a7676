//! The top levels of a program: its modules and libraries, the outermost program, and the meta-programs.

use rustc_hash::FxHashMap;

use crate::base::Symbol;
use crate::core::Var;
use crate::scheme::bindings::{Bindings, Definition, Origin, SharedTable};
use crate::scheme::env::{Env, Position, Site};
use crate::scheme::ids::{ExpansionId, ImportId, InterfaceId, ModuleId, table};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

pub struct Modules {
    list: Vec<Module>,
    /// Every import set that has been followed.
    pub imports: Vec<Import>,
    /// What each module has been found to export.
    pub implementations: FxHashMap<(ModuleId, Item), Meaning>,
}

table!(Modules.list[ModuleId] = Module);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Outermost,
    Module,
    Library,
    /// A typed module, which exports the interface of its own name.
    Typed,
    /// The header of a meta-module, in which its expansions are read, and its meta-program.
    MetaHeader(ModuleId),
    Meta,
}

pub struct Module {
    pub role: Role,
    /// The module whose interfaces and items it can have.
    pub parent: Option<ModuleId>,
    /// The outermost program or the meta-program that it runs as a part of.
    pub phase: ModuleId,
    pub site: Site,
    /// Where it is written. It sees no variable of that place.
    pub outer: Env,
    pub bindings: Bindings,
    /// Whether it imports a library of R6RS, and so has that report's `define` and `let-syntax`.
    pub is_r6rs: bool,
    /// Whether it imports `(chezscheme)`, and so has its `define-syntax` and `syntax-rules`.
    pub is_chez: bool,
    /// Whether it imports `syntax-case`, so that a transformer that can take one argument is R6RS's.
    pub has_syntax_case: bool,
    /// Whether it lacks the names of the `Scheme` interface.
    pub hides_scheme: bool,
    /// Whether it may have names or items that could not be found out.
    pub incomplete: bool,
    pub header: Header,
    /// The libraries that must run before it.
    pub needs: Vec<ModuleId>,
    /// The interfaces that are known to reach into it.
    pub outer_interfaces: FxHashMap<Id, InterfaceId>,
    /// Which of its modules exports each item.
    pub providers: FxHashMap<Item, ModuleId>,
    /// Present for a library.
    pub title: Option<Title>,
    pub exports: Vec<Export>,
    /// What the `export` forms in its body add.
    pub further_exports: Vec<Syntax>,
    /// The exports by name, once an importer has asked for that.
    pub export_table: Option<SharedTable>,
    /// Present for a meta-program.
    pub meta: Option<Box<Meta>>,
}

/// What an importer knows a library by.
#[derive(Clone, Copy)]
pub struct Title {
    pub name: Symbol,
    pub is_built_in: bool,
    /// Whether it is a SRFI whose meaning of a name is taken before that of a built-in library.
    pub is_wide: bool,
}

#[derive(Clone, Copy)]
pub struct Import {
    pub library: Title,
    pub span: Span,
    pub importer: ModuleId,
    /// Where the turn of the REPL that made it starts.
    pub turn: usize,
}

#[derive(Clone, Copy)]
pub struct Export {
    pub name: Symbol,
    /// Its name inside the library.
    pub inner: Id,
    pub meaning: Meaning,
    pub span: Span,
}

/// Code that runs while compiling.
pub struct Meta {
    /// The forms of a meta-module, or the transformer of a `define-syntax`.
    pub text: Syntax,
    /// For a `define-syntax`, the variable to hold the transformer.
    pub var: Option<Var>,
    /// The interfaces that a meta-module exports.
    pub exported: Vec<InterfaceId>,
    /// The context of each name that it quotes. A macro may have written the transformer, and
    /// then the bare symbols in its results are that macro's names.
    pub quoted: FxHashMap<Symbol, Context>,
    /// Those from this one on were made while it was itself expanded.
    pub first_expansion: ExpansionId,
}

/// What a module of the paper's exports and imports.
#[derive(Default)]
pub struct Header {
    /// The word `module` or `meta-module`, and the clauses. `None` where there is no header.
    pub text: Option<(Id, Syntax)>,
    pub is_read: bool,
    /// The contexts of the words in it. A macro that wrote it may have written the body too.
    pub contexts: Vec<Context>,
    /// Each interface that it names.
    pub interfaces: Vec<(Id, InterfaceId)>,
    pub exports: Vec<ItemExport>,
    export_index: FxHashMap<Item, usize>,
    pub imported: Vec<(ItemImport, Span)>,
    pub import_index: FxHashMap<ItemImport, Span>,
    /// The sets of its `import` clauses, each with the context of that word.
    pub import_sets: Vec<(Syntax, Context)>,
}

/// An item, or with no name a whole interface.
pub type ItemImport = (InterfaceId, Option<Symbol>);

#[derive(Clone, Copy)]
pub struct ItemExport {
    pub item: Item,
    pub local: Id,
    pub span: Span,
}

impl Title {
    pub fn is_chez(self) -> bool {
        self.is_built_in && self.name.as_str() == "(chezscheme)"
    }

    pub fn of(name: Symbol) -> Self {
        Title { name, is_built_in: false, is_wide: false }
    }
}

impl Modules {
    pub fn new() -> Self {
        Modules { list: Vec::new(), imports: Vec::new(), implementations: FxHashMap::default() }
    }

    pub fn next_id(&self) -> ModuleId {
        ModuleId(self.list.len() as u32)
    }

    pub fn ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (0..self.next_id().0).map(ModuleId)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Module> {
        self.list.iter()
    }

    pub fn add_import(&mut self, import: Import) -> ImportId {
        self.imports.push(import);
        ImportId(self.imports.len() as u32 - 1)
    }

    pub fn import(&self, id: ImportId) -> Import {
        self.imports[id.0 as usize]
    }

    /// The environment after the last form of a module.
    pub fn top(&self, module: ModuleId) -> Env {
        let Module { phase, outer, .. } = self[module];
        Env { module, phase, position: Position::END, ..outer.top() }
    }

    /// The module that holds another's definitions: for a meta-module, that is the meta-program.
    pub fn inside(&self, module: ModuleId) -> ModuleId {
        if let Role::MetaHeader(meta) = self[module].role { meta } else { module }
    }

    /// The module that exports an item to another. The error is the one in which the search ended.
    pub fn provider(&self, mut module: ModuleId, item: Item) -> Result<ModuleId, ModuleId> {
        loop {
            let this = &self[module];
            match (this.providers.get(&item), this.parent) {
                (Some(&provider), _) => return Ok(provider),
                (None, Some(parent)) if this.header.imports(item).is_some() => module = parent,
                _ => return Err(module),
            }
        }
    }

    /// The definition that an export names. A macro may have written either, or both.
    pub fn exported_definition(&self, module: ModuleId, export: ItemExport) -> Option<Definition> {
        let (contexts, bindings) =
            (&self[module].header.contexts, &self[self.inside(module)].bindings);
        let mut contexts = [export.local.context]
            .into_iter()
            .chain(contexts.iter().copied())
            .chain([Context::SOURCE]);
        contexts.find_map(|context| {
            bindings.definitions(Id { context, ..export.local }).first().copied()
        })
    }

    /// The module inside another that implements one of its exports.
    pub fn inner_provider(&self, module: ModuleId, export: ItemExport) -> Option<ModuleId> {
        let inner = self[self.inside(module)].providers.get(&export.item);
        inner.copied().filter(|_| export.local.name == export.item.name)
    }

    /// A meaning that is the same for all names of one thing, whichever module they are in.
    pub fn identity(&self, meaning: Meaning) -> Meaning {
        let Meaning::Item(user, item) = meaning else { return meaning.common() };
        let mut module = match self.provider(user, item) {
            Ok(provider) => provider,
            Err(lacking) => return Meaning::Item(lacking, item),
        };
        while let Some(export) = self[module].header.export(item) {
            match (self.exported_definition(module, export), self.inner_provider(module, export)) {
                (Some(definition), _) => return definition.meaning,
                (None, Some(inner)) => module = inner,
                (None, None) => break,
            }
        }
        Meaning::Item(module, item)
    }
}

impl Module {
    pub fn new(role: Role, phase: ModuleId, bindings: Bindings, span: Span, outer: Env) -> Self {
        let has_parent = matches!(role, Role::Module | Role::Typed | Role::MetaHeader(_));
        Module {
            role,
            parent: has_parent.then_some(outer.module),
            phase,
            site: outer.site(span),
            outer,
            bindings,
            is_r6rs: false,
            is_chez: false,
            has_syntax_case: false,
            hides_scheme: false,
            incomplete: false,
            header: Header::default(),
            needs: Vec::new(),
            outer_interfaces: FxHashMap::default(),
            providers: FxHashMap::default(),
            title: None,
            exports: Vec::new(),
            further_exports: Vec::new(),
            export_table: None,
            meta: None,
        }
    }

    pub fn hide_scheme(&mut self) {
        self.hides_scheme = true;
        self.bindings.hide_built_ins();
    }

    pub fn may_use(&self, item: Item) -> bool {
        self.providers.contains_key(&item) || self.header.imports(item).is_some()
    }

    /// The item that its header opens under a name, and where it does so.
    pub fn opened(&self, id: Id) -> Option<(Item, Site)> {
        let Origin::Opened(item, span) = self.bindings.inherited(id)?.origin else { return None };
        Some((item, Site { span, ..self.site }))
    }
}

impl Header {
    /// Where it imports an item.
    pub fn imports(&self, item: Item) -> Option<Span> {
        let keys = [(item.interface, None), (item.interface, Some(item.name))];
        keys.iter().find_map(|key| self.import_index.get(key).copied())
    }

    pub fn export(&self, item: Item) -> Option<ItemExport> {
        self.export_index.get(&item).map(|&index| self.exports[index])
    }

    pub fn add_export(&mut self, export: ItemExport) {
        self.export_index.insert(export.item, self.exports.len());
        self.exports.push(export);
    }

    pub fn add_import(&mut self, import: ItemImport, span: Span) {
        if self.import_index.insert(import, span).is_none() {
            self.imported.push((import, span));
        }
    }

    pub fn span(&self) -> Span {
        self.text.as_ref().map_or(Span::NONE, |(_, clauses)| clauses.span)
    }

    /// The names of its interfaces, as they are written.
    pub fn interface_names(&self) -> Vec<Id> {
        let clauses = self.text.iter().flat_map(|(_, clauses)| clauses.children());
        let clauses = clauses.filter(|it| it.word() != "import");
        let specs = clauses.flat_map(|clause| clause.children().iter().skip(1));
        specs.filter_map(|spec| spec.head().unwrap_or(spec).as_id()).collect()
    }
}
