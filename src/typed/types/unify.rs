//! Unification.

use rustc_hash::FxHashSet;

use super::{Constructor, Entry, Level, Node, Type, Types};
use crate::base::deeper;
use crate::source::Span;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// The innermost parts that differ, each with the expression that decided it, if one did.
    Different([(Type, Span); 2]),
    /// A variable would have to contain itself.
    Infinite,
    /// This opaque type or written variable would be known outside what it belongs to.
    Escape(Type),
}

/// What may be reached from a type once it is the value of `variable`.
#[derive(Clone, Copy)]
struct Bounds {
    variable: Option<Type>,
    age: u32,
    level: Level,
}

impl Types {
    /// Makes the types equal, or changes nothing.
    pub fn unify(&mut self, found: Type, wanted: Type, at: Span) -> Result<(), Clash> {
        self.trail.clear();
        self.equate(found, wanted, at).inspect_err(|_| {
            for (ty, entry) in self.trail.drain(..).rev() {
                self.entries[ty.0 as usize] = entry;
            }
        })
    }

    fn equate(&mut self, found: Type, wanted: Type, at: Span) -> Result<(), Clash> {
        let (a, b) = (self.resolve(found), self.resolve(wanted));
        if a == b {
            Ok(())
        } else if self.trace.as_ref().is_some_and(|it| it.is_inside_step()) {
            self.equate_traced(found, wanted, at)
        } else {
            self.equate_distinct([found, wanted], [a, b], at)
        }
    }

    #[cold]
    fn equate_traced(&mut self, found: Type, wanted: Type, at: Span) -> Result<(), Clash> {
        let sides = [found, wanted].map(|it| self.resolve(it));
        let [a, b] = sides.map(|it| self.traced(it));
        let rule = match sides.map(|it| self.entry(it).node) {
            _ if sides.contains(&Type::ERROR) => {
                return self.equate_distinct([found, wanted], sides, at);
            }
            [Node::Variable, _] | [_, Node::Variable] => "SOLVE",
            [Node::Compound(f, ..), Node::Compound(g, ..)] if f != g => "CLASH",
            // The parameters of a procedure are a type only inside the checker.
            [
                Node::Compound(Constructor::Parameters | Constructor::Field(_), ..),
                Node::Compound(..),
            ] => {
                return self.equate_distinct([found, wanted], sides, at);
            }
            [Node::Compound(..), Node::Compound(..)] => "DECOMPOSE",
            _ => "CLASH",
        };
        self.begin_step(rule, at);
        let outcome = self.equate_distinct([found, wanted], sides, at);
        outcome.is_err().then(|| self.fail_step());
        let solved = if self.resolve(sides[0]) == sides[0] { [&b, &a] } else { [&a, &b] };
        self.end_step(|_| match rule {
            "SOLVE" if outcome.is_ok() => format!("{} := {}", solved[0], solved[1]),
            _ => format!("{a} = {b}"),
        });
        outcome
    }

    /// `a` and `b` are what the two types resolve to.
    #[inline]
    fn equate_distinct(
        &mut self,
        [found, wanted]: [Type; 2],
        [a, b]: [Type; 2],
        at: Span,
    ) -> Result<(), Clash> {
        match (self.entry(a).node, self.entry(b).node) {
            (Node::Variable, Node::Variable) if a.0 < b.0 => self.solve(b, a, at),
            (Node::Variable, _) => self.solve(a, b, at),
            (_, Node::Variable) => self.solve(b, a, at),
            _ if a == Type::ERROR || b == Type::ERROR => Ok(()),
            (Node::Compound(f, a1, a2), Node::Compound(g, b1, b2)) if f == g => {
                let parts =
                    deeper(|| self.equate(a1, b1, at).and_then(|()| self.equate(a2, b2, at)));
                parts.map_err(|clash| self.with_causes(clash, [found, wanted]))?;
                // Merging the two spares every other path that leads to this pair. Types without
                // variables are equal only if they are the same, so one of the two has some.
                let (a, b) = (self.resolve(a), self.resolve(b));
                if a != b {
                    let (from, to) = if self.entry(a).newest == u32::MAX { (a, b) } else { (b, a) };
                    self.link(from, to);
                }
                Ok(())
            }
            _ => Err(self.with_causes(
                Clash::Different([(a, Span::NONE), (b, Span::NONE)]),
                [found, wanted],
            )),
        }
    }

    /// The innermost variable that was decided is the cause.
    fn with_causes(&self, mut clash: Clash, around: [Type; 2]) -> Clash {
        if let Clash::Different(sides) = &mut clash {
            for ((_, cause), ty) in sides.iter_mut().zip(around).filter(|((_, it), _)| it.is_none())
            {
                *cause = self.entry(ty).decided_at;
            }
        }
        clash
    }

    fn solve(&mut self, variable: Type, value: Type, at: Span) -> Result<(), Clash> {
        let Entry { age, level, .. } = self.entry(variable);
        self.confine(value, Bounds { variable: Some(variable), age, level })?;
        self.overwrite(
            variable,
            Entry { node: Node::Link(value), decided_at: at, ..self.entry(variable) },
        );
        Ok(())
    }

    /// Ends a binding that is not general: all uses share its variables.
    pub fn weaken(&mut self, ty: Type) -> Result<(), Clash> {
        self.trail.clear();
        self.confine(ty, Bounds { variable: None, age: u32::MAX, level: self.level })
    }

    fn confine(&mut self, ty: Type, bounds: Bounds) -> Result<(), Clash> {
        self.walks += 1;
        self.tighten(ty, bounds).map(drop)
    }

    fn tighten(&mut self, ty: Type, bounds: Bounds) -> Result<Entry, Clash> {
        let ty = self.resolve(ty);
        let entry = self.entry(ty);
        let is_within = entry.age < bounds.age && entry.level <= bounds.level;
        if is_within || entry.last_walk == self.walks {
            return Ok(entry);
        }
        let (age, level) = match entry.node {
            // The occurs check.
            Node::Variable if bounds.variable == Some(ty) => return Err(Clash::Infinite),
            // The skolem escape check: a parameter's opaque type stays inside its functor.
            Node::Opaque(_) | Node::Rigid(_) => return Err(Clash::Escape(ty)),
            Node::Compound(_, first, second) => {
                let a = deeper(|| self.tighten(first, bounds))?;
                let b = deeper(|| self.tighten(second, bounds))?;
                (a.age.max(b.age), a.level.max(b.level))
            }
            _ => (entry.age.min(bounds.age), entry.level.min(bounds.level)),
        };
        let entry = Entry { age, level, last_walk: self.walks, ..entry };
        self.overwrite(ty, entry);
        Ok(entry)
    }

    /// The types on a way from `from` down to `to`, last first, with links not skipped.
    pub fn way_down(&self, from: Type, to: Type, seen: &mut FxHashSet<Type>) -> Option<Vec<Type>> {
        if !seen.insert(from) {
            return None;
        }
        let mut way = deeper(|| match self.entry(from).node {
            _ if from == to => Some(Vec::new()),
            Node::Link(next) => self.way_down(next, to, seen),
            Node::Compound(_, first, second) => {
                self.way_down(first, to, seen).or_else(|| self.way_down(second, to, seen))
            }
            _ => None,
        })?;
        way.push(from);
        Some(way)
    }
}
