//! Subtyping, the book's `<:`: whether one signature satisfies another, and the coercion between them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    Clash, Functor, Level, Member, MemberKind, Members, Namespace, Owner, Signature, Substitution,
    Type, Types,
};
use crate::base::{Symbol, deeper};
use crate::source::Span;

/// How to make the leaves that are wanted from those that are found. Nothing, if they are the same.
pub type Coercion = Option<Vec<Pick>>;

pub struct Pick {
    pub leaf: usize,
    /// For a module procedure that takes or gives other leaves than it is to be seen to.
    pub wrapper: Option<Box<Wrapper>>,
}

pub struct Wrapper {
    pub found: Rc<Functor>,
    pub wanted: Rc<Functor>,
    pub arguments: Vec<Coercion>,
    pub result: Coercion,
}

pub struct Mismatch {
    /// The sub-modules and parameters that lead to it.
    pub path: Vec<Symbol>,
    /// Whether it is in a parameter, where what was wanted does the offering.
    pub reversed: bool,
    pub fault: Fault,
}

pub enum Fault {
    Missing {
        wanted: Member,
        among: Rc<Members>,
    },
    Different {
        found: Member,
        wanted: Member,
        clash: Clash,
    },
    /// `wanted` is declared after `before`, and `found` is defined before `after`.
    OutOfOrder {
        wanted: Member,
        before: Member,
        found: Member,
        after: Member,
    },
    /// One is a module procedure, and the other is not, or takes another number of modules.
    Shape {
        found: Signature,
        wanted: Signature,
    },
    /// One is an exception, and the other belongs to a variant.
    OtherConstructor {
        found: Member,
        wanted: Member,
    },
    TooLarge,
}

pub struct Matcher<'a> {
    types: &'a mut Types,
    any_order: bool,
    level: Level,
    path: Vec<Symbol>,
    reversed: bool,
    steps: usize,
    /// Pairs that are known to agree leaf for leaf, by address.
    alike: FxHashMap<(usize, usize), (Signature, Signature)>,
    /// What the opaque types of the module that is being implemented stand for.
    equations: Option<Substitution>,
    pub mismatches: Vec<Mismatch>,
}

impl<'a> Matcher<'a> {
    const MAX_MISMATCHES: usize = 20;

    pub fn new(types: &'a mut Types, any_order: bool, level: Level) -> Self {
        Matcher {
            types,
            any_order,
            level,
            path: Vec::new(),
            reversed: false,
            steps: 0,
            alike: FxHashMap::default(),
            equations: None,
            mismatches: Vec::new(),
        }
    }

    /// Adds to `chosen` the type that is found for each opaque type that is wanted.
    pub fn satisfy(
        &mut self,
        found: &Signature,
        wanted: &Signature,
        chosen: &mut Substitution,
    ) -> Coercion {
        let chosen = self.choose(found, wanted, chosen);
        self.compare_traced(found, &chosen, wanted)
    }

    /// Like [`Self::satisfy`], for a module's body and its own interface. Where module names are
    /// global the body can mention the module's opaque types, and it knows what they stand for.
    pub fn implement(&mut self, found: &Signature, wanted: &Signature) -> Coercion {
        let mut chosen = Substitution::new();
        let filled = self.choose(found, wanted, &mut chosen);
        self.equations = Some(chosen);
        self.compare_traced(found, &filled, wanted)
    }

    /// The judgement shows what is wanted as it was `written`, before its opaque types were chosen.
    fn compare_traced(
        &mut self,
        found: &Signature,
        wanted: &Signature,
        written: &Signature,
    ) -> Coercion {
        let rule = if let Signature::Procedure(_) = wanted { "PROC-PROC" } else { "DECLS" };
        self.types.begin_step(rule, written.span());
        let coercion = self.compare(found, wanted);
        self.types.end_step(|types| {
            format!("{} <: {}", types.traced_signature(found), types.traced_signature(written))
        });
        coercion
    }

    /// Puts the type that is found in place of each opaque type that is wanted.
    fn choose(
        &mut self,
        found: &Signature,
        wanted: &Signature,
        chosen: &mut Substitution,
    ) -> Signature {
        self.steps += wanted.weight();
        for bound in self.types.binder_of(wanted) {
            let [offered, asked] = [found, wanted].map(|it| it.type_of(&bound));
            // Otherwise the two are left to differ.
            if offered == Type::ERROR || self.types.arity(offered) == self.types.arity(asked) {
                chosen.replace(bound.ty, offered);
            }
        }
        self.types.substitute_in(wanted, chosen)
    }

    /// Makes two members' types equal, by the module's own equations if need be.
    fn equate(&mut self, found: Type, wanted: Type, at: Span) -> Result<(), Clash> {
        self.types.unify(found, wanted, at).or_else(|clash| {
            let mut sides = [found, wanted];
            let body = &mut sides[usize::from(self.reversed)];
            *body = self.types.substitute(*body, self.equations.as_mut().ok_or(clash)?);
            self.types.trace.iter_mut().for_each(|trace| trace.retract());
            self.types.unify(sides[0], sides[1], at).map_err(|_| clash)
        })
    }

    fn fail(&mut self, fault: Fault) {
        self.types.fail_step();
        if self.mismatches.len() < Self::MAX_MISMATCHES {
            let (path, reversed) = (self.path.clone(), self.reversed);
            self.mismatches.push(Mismatch { path, reversed, fault });
        }
    }

    fn compare(&mut self, found: &Signature, wanted: &Signature) -> Coercion {
        let key = (found.address(), wanted.address());
        if key.0 == key.1 || self.alike.contains_key(&key) {
            return None;
        } else if self.steps > 4 * self.types.limit {
            self.mismatches.is_empty().then(|| self.fail(Fault::TooLarge));
            return None;
        }
        let coercion = deeper(|| match (found, wanted) {
            (Signature::Error, _) | (_, Signature::Error) => None,
            (Signature::Members(offered), Signature::Members(asked)) => {
                let picks = self.compare_members(offered, asked);
                let is_same = picks.len() == found.leaves()
                    && picks
                        .iter()
                        .enumerate()
                        .all(|(at, it)| it.leaf == at && it.wrapper.is_none());
                (!is_same).then_some(picks)
            }
            (Signature::Procedure(found), Signature::Procedure(wanted))
                if found.parameters.len() == wanted.parameters.len() =>
            {
                let wrapper = self.compare_procedures(found, wanted)?;
                Some(vec![Pick { leaf: 0, wrapper: Some(Box::new(wrapper)) }])
            }
            _ => {
                self.fail(Fault::Shape { found: found.clone(), wanted: wanted.clone() });
                None
            }
        });
        if coercion.is_none() && !self.path.is_empty() {
            self.alike.insert(key, (found.clone(), wanted.clone()));
        }
        coercion
    }

    fn compare_members(&mut self, offered: &Rc<Members>, asked: &Members) -> Vec<Pick> {
        let mut picks = Vec::with_capacity(asked.list.len());
        let mut latest: Option<(usize, &Member)> = None;
        let (mut in_order, mut last_variants) = (!self.any_order, None);
        self.steps += asked.list.len();
        for wanted in asked.iter() {
            let Some(position) = offered.position(wanted.kind.namespace(), wanted.name) else {
                if !offered.has_gaps {
                    self.types.begin_step("MISSING", wanted.span);
                    self.fail(Fault::Missing { wanted: wanted.clone(), among: offered.clone() });
                    self.types
                        .end_step(|types| format!("nothing <: {}", declaration(wanted, types)));
                }
                continue;
            };
            let found = &offered.list[position];
            if found.kind.leaves() != wanted.kind.leaves()
                && wanted.kind.namespace() == Namespace::Constructor
            {
                self.fail(Fault::OtherConstructor { found: found.clone(), wanted: wanted.clone() });
                continue;
            }
            if let MemberKind::Constructor(variant) = wanted.kind {
                // They may come in any order, and one message covers them all.
                let pair = (found.kind.ty(), variant);
                if last_variants.replace(pair) != Some(pair) {
                    self.compare_member(found, wanted, &mut picks);
                }
                continue;
            }
            if let Some((after, before)) = latest.filter(|&(at, _)| in_order && position < at) {
                let [wanted, before, found, after] =
                    [wanted, before, found, &offered.list[after]].map(Member::clone);
                self.fail(Fault::OutOfOrder { wanted, before, found, after });
                in_order = false;
            }
            latest = Some((position, wanted));
            self.compare_member(found, wanted, &mut picks);
        }
        picks
    }

    fn compare_member(&mut self, found: &Member, wanted: &Member, picks: &mut Vec<Pick>) {
        let all = |count| (0..count).map(|leaf| Pick { leaf, wrapper: None });
        let shift = |pick: Pick| Pick { leaf: pick.leaf.saturating_add(found.offset), ..pick };
        if let MemberKind::Module(inner) = &wanted.kind {
            self.path.push(wanted.name);
            match self.compare_traced(found.kind.signature(), inner, inner) {
                Some(inner) => picks.extend(inner.into_iter().map(shift)),
                None => picks.extend(all(inner.leaves()).map(shift)),
            }
            self.path.pop();
            return;
        }
        picks.extend(all(wanted.kind.leaves()).map(shift));
        let Some(instance) = self.types.instantiate_freely(found.kind.ty()) else {
            return self.fail(Fault::TooLarge);
        };
        self.types.begin_step(declaration_rule(found, wanted), wanted.span);
        if let Err(clash) = self.equate(instance, wanted.kind.ty(), wanted.span) {
            self.fail(Fault::Different { found: found.clone(), wanted: wanted.clone(), clash });
        }
        self.types.end_step(|types| {
            format!("{} <: {}", declaration(found, types), declaration(wanted, types))
        });
    }

    /// Functors are contravariant in their parameters. This tries the one that is found on modules of
    /// which only the wanted parameters are known: their opaque types are fresh skolems.
    fn compare_procedures(&mut self, found: &Rc<Functor>, wanted: &Rc<Functor>) -> Option<Wrapper> {
        let (mut in_found, mut in_wanted) = (Substitution::new(), Substitution::new());
        self.level += 1;
        self.steps += 1;
        let owner = Owner { span: wanted.span, level: self.level, ..Owner::default() };
        self.reversed = !self.reversed;
        let mut arguments = Vec::new();
        for ((_, taken), (name, given)) in found.parameters.iter().zip(&wanted.parameters) {
            let argument = self.types.renew(given, &owner.inner(*name), &mut in_wanted);
            self.types.axiom("EXTEND", wanted.span, |types| {
                format!("Γ gains {name} : {}", types.traced_signature(&argument))
            });
            self.path.push(*name);
            arguments.push(self.satisfy(&argument, taken, &mut in_found));
            self.path.pop();
        }
        self.reversed = !self.reversed;
        let owner = Owner { span: found.span, ..owner };
        let returned = self.types.open(&found.binder, &found.result, &owner, &mut in_found);
        let names =
            found.parameters.iter().zip(&wanted.parameters).filter(|(own, other)| own.0 != other.0);
        let renamings = Vec::from_iter(
            names
                .filter(|_| self.types.is_traced())
                .map(|(own, other)| format!("{}/{}", other.0, own.0)),
        );
        if !renamings.is_empty() {
            self.types.note_substitution(
                "RENAME",
                found.span,
                [&found.result, &returned],
                &renamings,
            );
        }
        let result = self.satisfy(&returned, &wanted.result, &mut in_wanted);
        self.level -= 1;
        let differs = result.is_some() || arguments.iter().any(Option::is_some);
        differs.then(|| Wrapper { found: found.clone(), wanted: wanted.clone(), arguments, result })
    }
}

/// The lecture's names, where it has one. It calls an opaque type abstract.
fn declaration_rule(found: &Member, wanted: &Member) -> &'static str {
    match (&found.kind, &wanted.kind) {
        (MemberKind::Opaque(_), MemberKind::Opaque(_)) => "ABS-ABS",
        (_, MemberKind::Opaque(_)) => "ABBREV-ABS",
        (MemberKind::Opaque(_), _) => "ABS-ABBREV",
        (_, MemberKind::Transparent(_)) => "ABBREV-ABBREV",
        (_, MemberKind::Value(_)) => "VAL-VAL",
        _ => "SAME-DECL",
    }
}

fn declaration(member: &Member, types: &mut Types) -> String {
    let name = member.name;
    match member.kind {
        MemberKind::Value(ty) => format!("({name} : {})", types.traced_scheme(ty)),
        MemberKind::Transparent(ty) => format!("(transparent {name} = {})", types.traced(ty)),
        MemberKind::Opaque(_) => format!("(opaque {name})"),
        MemberKind::Module(_) => format!("(module {name})"),
        MemberKind::Constructor(ty) => format!("({})", types.traced(ty)),
        MemberKind::Exception(_) => format!("(exception {name})"),
        MemberKind::Interface(_) => format!("(interface {name})"),
    }
}
