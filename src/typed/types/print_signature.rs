//! Writes a signature as an interface that means the same where the module stands.

use rustc_hash::FxHashMap;

use super::print::{Writer, dotted, undecided, variable_name};
use super::trace::MAX_PARTS;
use super::{
    Constructor, Functor, Member, MemberKind, Members, Namespace, Node, Printer, Signature,
    Substitution, Type, Types, qualified,
};
use crate::base::{Symbol, deeper};
use crate::typed::Syntax;

/// What a name means outside the interface.
type Outside<'a> = &'a dyn Fn(Namespace, Symbol) -> Option<MemberKind>;

pub struct SignaturePrinter<'a> {
    types: &'a mut Types,
    syntax: Syntax,
    /// Present if the text is to be pasted: it then has a line for each member, and says nothing
    /// that would not check.
    outside: Option<Outside<'a>>,
    scope: Scope,
    cleaned: Substitution,
    text: String,
    line_start: usize,
    /// How long the text may get before members are left out.
    room: usize,
    is_for_derivation: bool,
}

/// The names that the text so far has bound.
#[derive(Default)]
struct Scope {
    meanings: FxHashMap<(Namespace, Symbol), Vec<MemberKind>>,
    bound: Vec<(Namespace, Symbol)>,
    abbreviations: FxHashMap<Type, Symbol>,
}

impl<'a> SignaturePrinter<'a> {
    /// For a heading: one line, cut short if it is long.
    pub fn brief(types: &'a mut Types, syntax: Syntax) -> Self {
        SignaturePrinter {
            types,
            syntax,
            outside: None,

            scope: Scope::default(),
            cleaned: Substitution::new(),
            text: String::new(),
            line_start: 0,
            room: 600,
            is_for_derivation: false,
        }
    }

    /// On one line, however long.
    pub fn whole(types: &'a mut Types, syntax: Syntax) -> Self {
        SignaturePrinter { room: types.limit, ..Self::brief(types, syntax) }
    }

    /// Paths have dots, and unknowns the names that the derivation has given them.
    pub fn for_derivation(types: &'a mut Types, syntax: Syntax) -> Self {
        SignaturePrinter {
            room: 10 * MAX_PARTS,
            is_for_derivation: true,
            ..Self::brief(types, syntax)
        }
    }

    pub fn for_pasting(types: &'a mut Types, syntax: Syntax, outside: Outside<'a>) -> Self {
        SignaturePrinter {
            outside: Some(outside),
            room: 40 * types.limit,
            ..Self::brief(types, syntax)
        }
    }

    pub fn show(mut self, signature: &Signature) -> String {
        self.signature(signature);
        self.text
    }

    fn signature(&mut self, signature: &Signature) {
        let mark = self.scope.bound.len();
        deeper(|| match signature {
            _ if self.text.len() > self.room => self.text.push_str("..."),
            Signature::Members(members) => self.members(members),
            Signature::Procedure(functor) => self.functor(functor),
            Signature::Error => self.text.push_str("[]"),
        });
        for key in self.scope.bound.drain(mark..) {
            self.scope.meanings.entry(key).or_default().pop();
        }
    }

    fn column(&self) -> usize {
        (self.text.len() - self.line_start).min(60)
    }

    /// A new line, or `gap` if all is to be on one.
    fn separate(&mut self, gap: &str, column: usize) {
        if self.outside.is_none() {
            return self.text.push_str(gap);
        }
        self.text.push('\n');
        self.line_start = self.text.len();
        self.text.extend(std::iter::repeat_n(' ', column));
    }

    fn functor(&mut self, functor: &Functor) {
        let column = self.column();
        self.text.push_str("((");
        for (index, (name, parameter)) in functor.parameters.iter().enumerate() {
            if index > 0 {
                self.text.push(',');
                self.separate(" ", column + 2);
            }
            self.text.extend([name.as_str(), " : "]);
            self.signature(parameter);
            self.scope.bind(*name, MemberKind::Module(parameter.clone()));
        }
        self.text.push(')');
        self.separate(" ", column + 1);
        self.text.push_str("=> ");
        self.signature(&functor.result);
        self.text.push(')');
    }

    fn members(&mut self, members: &Members) {
        self.text.push('[');
        let column = self.column();
        let mut ends_in_comment = false;
        let variants: FxHashMap<Type, Type> = members
            .iter()
            .filter_map(|member| match member.kind {
                MemberKind::Constructor(variant) => Some((self.types.described(variant), variant)),
                _ => None,
            })
            .collect();
        let variant_of = |member: &Member| match member.kind {
            MemberKind::Opaque(ty) => variants.get(&ty).copied(),
            _ => None,
        };
        for (index, member) in members.iter().enumerate() {
            if let MemberKind::Constructor(_) = member.kind {
                continue;
            }
            if index > 0 {
                self.separate("  ", column);
            }
            if self.text.len() > self.room {
                self.text.push_str("...");
                break;
            }
            let remark = if let Some(variant) = variant_of(member) {
                // Neighbours with no constructors between them were defined together.
                let is_first = index == 0 || variant_of(&members.list[index - 1]).is_none();
                for it in members.list[index..]
                    .iter()
                    .take_while(|it| is_first && variant_of(it).is_some())
                {
                    self.scope.bind(it.name, it.kind.clone());
                }
                self.variant(if is_first { "type " } else { "and " }, member, variant)
            } else {
                self.member(member)
            };
            ends_in_comment = remark.is_some() && self.syntax == Syntax::Prefix;
            match (remark, self.syntax) {
                (Some(remark), Syntax::Prefix) => self.text.extend(["% ", &remark]),
                (Some(remark), Syntax::Infix) => self.text.extend(["(* ", &remark, " *)"]),
                (None, _) => {}
            }
        }
        if ends_in_comment {
            self.separate("", column - 1);
        }
        self.text.push(']');
    }

    /// Returns what there is to say of the member that an interface cannot.
    fn member(&mut self, member: &Member) -> Option<String> {
        let name = member.name.as_str();
        let ty = self.types.substitute(member.kind.ty(), &mut self.cleaned);
        match &member.kind {
            MemberKind::Value(_) => return self.value(member, ty),
            MemberKind::Constructor(_) => {}
            MemberKind::Exception(_) => {
                let parts =
                    self.types.parameters(ty).map(|it| self.ty(it)).collect::<Option<Vec<_>>>();
                let Some(parts) = parts else {
                    return Some(format!("exception {name}, which cannot be written here"));
                };
                self.text.extend(["exception ", name, "(", &parts.join(", "), ")"]);
            }
            MemberKind::Interface(_) => {
                let Some(text) = self.ty(ty) else {
                    return Some(format!("interface {name}, which cannot be written here"));
                };
                let inside = text.strip_prefix("module(").and_then(|it| it.strip_suffix(')'));
                self.text.extend(["interface ", name, " = ", inside.unwrap_or(&text)]);
            }
            MemberKind::Module(inner) => {
                self.text.extend([name, " : "]);
                self.signature(inner);
                self.scope.bind(member.name, member.kind.clone());
            }
            MemberKind::Opaque(_) | MemberKind::Transparent(_) => {
                let is_new = self.outside.is_none() && matches!(member.kind, MemberKind::Opaque(_));
                let name = self.with_parameters(member);
                match self.ty(ty).filter(|_| !is_new) {
                    Some(text) => self.text.extend(["transparent ", &name, " = ", &text]),
                    None => self.text.extend(["opaque ", &name]),
                }
                self.scope.bind(member.name, MemberKind::Transparent(ty));
                self.scope.abbreviations.entry(ty).or_insert(member.name);
            }
        }
        None
    }

    fn with_parameters(&self, member: &Member) -> String {
        match self.types.arity(member.kind.ty()) {
            0 => member.name.to_string(),
            arity => format!(
                "{}({})",
                member.name,
                Vec::from_iter((0..arity).map(variable_name)).join(", ")
            ),
        }
    }

    fn variant(&mut self, keyword: &str, member: &Member, variant: Type) -> Option<String> {
        let name = self.with_parameters(member);
        match self.ty(variant) {
            Some(cases) => self.text.extend([keyword, &name, " = ", &cases]),
            None => self.text.extend(["opaque ", &name]),
        }
        None
    }

    fn value(&mut self, member: &Member, ty: Type) -> Option<String> {
        let name = member.name.as_str();
        let Some(text) = self.ty(ty) else {
            let shown = Printer::new(self.types).show(ty);
            return Some(format!("{name} : {shown}, which cannot be written here"));
        };
        self.text.extend([name, " : ", &text]);
        None
    }

    fn ty(&self, ty: Type) -> Option<String> {
        let mut variables = FxHashMap::default();
        let mut writer = Writer {
            types: self.types,
            syntax: self.syntax,
            text: String::new(),
            room: match self.outside {
                Some(_) => self.types.limit / 10,
                None if self.is_for_derivation => MAX_PARTS,
                None => 100,
            },
            name: &mut |ty| self.name(ty, &mut variables),
        };
        let written = writer.write(ty, usize::MAX).map(|()| writer.text);
        written.or_else(|| self.outside.is_none().then(|| "...".to_owned()))
    }

    fn name(&self, ty: Type, variables: &mut FxHashMap<Type, usize>) -> Option<String> {
        let (next, mut path) = (variables.len(), &[][..]);
        let traced = self
            .types
            .trace
            .as_ref()
            .filter(|_| self.is_for_derivation)
            .and_then(|it| it.name_of(ty));
        match self.types.node(ty) {
            Node::Variable if traced.is_some() => return traced,
            Node::Rigid(written) if self.is_for_derivation => return Some(written.to_string()),
            Node::Parameter(position) => return Some(variable_name(position as usize)),
            Node::Variable if !self.types.is_generic(ty) => {
                return Some(match self.outside {
                    // No use has decided it, so any type will do.
                    Some(_) => "int".to_owned(),
                    None => undecided(&variable_name(*variables.entry(ty).or_insert(next))),
                });
            }
            Node::Variable | Node::Rigid(_) => {
                return Some(variable_name(*variables.entry(ty).or_insert(next)));
            }
            Node::Opaque(_) => path = &self.types.as_opaque(ty)?.owner.path,
            Node::Compound(Constructor::Function, ..) => return None,
            _ => {}
        }
        let abbreviation = self.scope.abbreviations.get(&ty).map(std::slice::from_ref);
        let suffixes = (0..path.len()).rev().map(|start| &path[start..]);
        let mut candidates = suffixes.chain(abbreviation);
        let found = candidates
            .find(|path| self.meaning(path).is_some_and(|it| it == ty || self.is_just(it, ty)));
        found
            .or((self.outside.is_none() && !path.is_empty()).then_some(path))
            .map(if self.is_for_derivation { dotted } else { qualified })
    }

    /// Whether a type with parameters only passes them on to the opaque type `head`.
    fn is_just(&self, function: Type, head: Type) -> bool {
        self.types.is_bare(function) && self.types.head(function) == head
    }

    fn meaning(&self, path: &[Symbol]) -> Option<Type> {
        let namespace = |at| if at + 1 == path.len() { Namespace::Type } else { Namespace::Module };
        let inside = self.scope.meanings.get(&(namespace(0), path[0])).and_then(|all| all.last());
        let root = inside.cloned().or_else(|| self.outside?(namespace(0), path[0]))?;
        let mut kind = &root;
        for (at, &name) in path.iter().enumerate().skip(1) {
            kind = &kind.signature().member(namespace(at), name)?.kind;
        }
        Some(self.types.find(kind.ty()))
    }
}

impl Scope {
    fn bind(&mut self, name: Symbol, kind: MemberKind) {
        self.bound.push((kind.namespace(), name));
        self.meanings.entry((kind.namespace(), name)).or_default().push(kind);
    }
}
