//! Turns the patterns of a `case` into a tree that tests each part at most once. The same tree
//! shows a value that no arm takes, and the arms that no value reaches.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::typed::erase::plan::{Branch, Decided, Decision, Head};
use crate::typed::syntax::is_capitalised;

/// All that a value of the type can start with, each with its number of parts. Nothing, for
/// numbers, strings and exceptions.
pub type Siblings = Option<Rc<[(Symbol, usize)]>>;

pub enum Test {
    Any,
    Bind(Var, Box<Test>),
    Or(Vec<Test>),
    Head { head: Head, spelling: Symbol, siblings: Siblings, parts: Vec<Test> },
}

/// What is left of an arm's pattern. Parts of the subject go by number, and 0 is the whole.
#[derive(Clone, Default)]
struct Row<'t> {
    arm: usize,
    is_guarded: bool,
    tests: Vec<(usize, &'t Test)>,
    bindings: Vec<(Var, usize)>,
}

/// The rows that go on where a part has one head.
struct Group<'t> {
    head: &'t Head,
    spelling: Symbol,
    parts: Vec<usize>,
    rows: Vec<Row<'t>>,
}

struct Builder {
    parts: usize,
    uses: Vec<usize>,
    steps_left: usize,
    /// For each fallback that is in force, innermost last: how many ways lead to it.
    fallbacks: Vec<usize>,
    /// What the way here has found each part to start with, and the parts of that.
    known: FxHashMap<usize, (Symbol, Vec<usize>)>,
}

/// A value that no arm takes, or nothing if the tree would be too large.
type Failure = Option<String>;

/// Each arm comes with whether it has a guard. If the arms `may_miss`, what they miss is a
/// [`Decision::Fail`].
pub fn decide(arms: &[(Test, bool)], may_miss: bool, steps: usize) -> Result<Decided, Failure> {
    let mut builder = Builder {
        parts: 1,
        uses: vec![0; arms.len()],
        steps_left: steps,
        fallbacks: Vec::from_iter(may_miss.then_some(0)),
        known: FxHashMap::default(),
    };
    let rows = arms.iter().enumerate().map(|(arm, &(ref test, is_guarded))| {
        Row { arm, is_guarded, ..Row::default() }.with([(0, test)].into_iter())
    });
    let decision = builder.decision(rows.collect())?;
    Ok(Decided { decision, uses: builder.uses })
}

impl Test {
    pub fn rename(&mut self, from: Var, to: Var) {
        deeper(|| match self {
            Test::Any => {}
            Test::Bind(var, inner) => {
                *var = if *var == from { to } else { *var };
                inner.rename(from, to);
            }
            Test::Or(parts) | Test::Head { parts, .. } => {
                parts.iter_mut().for_each(|it| it.rename(from, to))
            }
        })
    }
}

impl<'t> Row<'t> {
    /// The new tests come first, so that one part is finished before the next.
    fn with(mut self, tests: impl Iterator<Item = (usize, &'t Test)>) -> Self {
        let later = std::mem::take(&mut self.tests);
        for (part, mut test) in tests {
            while let Test::Bind(var, inner) = test {
                self.bindings.push((*var, part));
                test = inner;
            }
            self.tests.extend((!matches!(test, Test::Any)).then_some((part, test)));
        }
        self.tests.extend(later);
        self
    }

    fn test_of(&self, part: usize) -> Option<&'t Test> {
        self.tests.iter().find(|it| it.0 == part).map(|it| it.1)
    }
}

impl Builder {
    fn new_parts(&mut self, count: usize) -> Vec<usize> {
        self.parts += count;
        (self.parts - count..self.parts).collect()
    }

    fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(None)?;
        Ok(())
    }

    fn decision(&mut self, mut rows: Vec<Row>) -> Result<Decision, Failure> {
        let Some(first) = rows.first_mut() else {
            let Some(ways) = self.fallbacks.last_mut() else { return Err(Some(self.example(0))) };
            *ways += 1;
            return Ok(Decision::Fail);
        };
        let Some(&(part, _)) = first.tests.first() else {
            let (arm, bindings) = (first.arm, std::mem::take(&mut first.bindings));
            self.uses[arm] += 1;
            let otherwise = first.is_guarded.then(|| {
                self.spend(rows.len())?;
                rows.retain(|it| it.arm != arm);
                deeper(|| self.decision(rows)).map(Box::new)
            });
            return Ok(Decision::Arm(arm, bindings, otherwise.transpose()?));
        };
        let mut rows = self.without_alternatives(rows, part)?;
        let Some(Test::Head { head, siblings, .. }) = rows[0].test_of(part) else {
            return deeper(|| self.decision(rows));
        };
        let Head::Exception(..) = head else { return self.switch(rows, part, siblings) };
        // Two names may be one exception, so later arms get their turn even if this one is found.
        let is_same = |row: &&Row| matches!(row.test_of(part), Some(Test::Head { head: other, .. }) if other == head);
        let later = rows.split_off(rows.iter().take_while(is_same).count());
        self.fallbacks.push(0);
        let first = self.switch(rows, part, siblings)?;
        let ways = self.fallbacks.pop().unwrap_or_default();
        Ok(Decision::OrElse(Box::new([first, deeper(|| self.decision(later))?]), ways))
    }

    /// Has a row for each alternative that the part is tested for.
    fn without_alternatives<'t>(
        &mut self,
        mut pending: Vec<Row<'t>>,
        part: usize,
    ) -> Result<Vec<Row<'t>>, Failure> {
        let mut rows = Vec::with_capacity(pending.len());
        pending.reverse();
        while let Some(mut row) = pending.pop() {
            let Some(Test::Or(all)) = row.test_of(part) else {
                rows.push(row);
                continue;
            };
            self.spend(all.len() * row.tests.len())?;
            row.tests.retain(|it| it.0 != part);
            pending.extend(all.iter().rev().map(|it| row.clone().with([(part, it)].into_iter())));
        }
        Ok(rows)
    }

    fn switch(
        &mut self,
        rows: Vec<Row>,
        part: usize,
        siblings: &Siblings,
    ) -> Result<Decision, Failure> {
        let (groups, others) = self.split(rows, part)?;
        let absent = self.absent(&groups, siblings);
        let mut branches = Vec::with_capacity(groups.len());
        for Group { head, spelling, parts, rows } in groups {
            self.known.insert(part, (spelling, parts.clone()));
            branches.push(Branch {
                head: head.clone(),
                parts,
                then: deeper(|| self.decision(rows))?,
            });
        }
        let otherwise = absent.map(|absent| {
            self.known.insert(part, absent);
            deeper(|| self.decision(others)).map(Box::new)
        });
        self.known.remove(&part);
        Ok(Decision::Switch(part, branches, otherwise.transpose()?))
    }

    /// The rows for each head that the part is tested for, and those for any other.
    fn split<'t>(
        &mut self,
        rows: Vec<Row<'t>>,
        part: usize,
    ) -> Result<(Vec<Group<'t>>, Vec<Row<'t>>), Failure> {
        let (mut groups, mut others) = (Vec::<Group>::new(), Vec::new());
        let mut positions = FxHashMap::default();
        for mut row in rows {
            let test =
                row.tests.iter().position(|&(it, _)| it == part).map(|at| row.tests.remove(at).1);
            let Some(Test::Head { head, spelling, parts, .. }) = test else {
                self.spend(groups.len() + 1)?;
                groups.iter_mut().for_each(|group| group.rows.push(row.clone()));
                others.push(row);
                continue;
            };
            self.spend(1 + if positions.contains_key(spelling) { 0 } else { others.len() })?;
            let position = *positions.entry(*spelling).or_insert_with(|| {
                groups.push(Group {
                    head,
                    spelling: *spelling,
                    parts: self.new_parts(parts.len()),
                    rows: others.clone(),
                });
                groups.len() - 1
            });
            let Group { parts: numbers, rows, .. } = &mut groups[position];
            rows.push(row.with(numbers.iter().copied().zip(parts)));
        }
        Ok((groups, others))
    }

    /// A head that no group has.
    fn absent(&mut self, groups: &[Group], siblings: &Siblings) -> Option<(Symbol, Vec<usize>)> {
        let present: rustc_hash::FxHashSet<Symbol> = groups.iter().map(|it| it.spelling).collect();
        let is_text = groups[0].spelling.as_str().starts_with('"');
        let literal =
            |n: usize| Symbol::new(&if is_text { format!("\"{n}\"") } else { n.to_string() });
        let (spelling, count) = match siblings {
            Some(all) => *all.iter().find(|(it, _)| !present.contains(it))?,
            None => ((0..).map(literal).find(|it| !present.contains(it))?, 0),
        };
        Some((spelling, self.new_parts(count)))
    }

    fn example(&self, part: usize) -> String {
        let Some((spelling, parts)) = self.known.get(&part) else { return "_".to_owned() };
        let inside =
            || Vec::from_iter(parts.iter().map(|&it| deeper(|| self.example(it)))).join(", ");
        match spelling.as_str() {
            "" => format!("<{}>", inside()),
            word if word.starts_with('{') => {
                let fields = word[1..].split(' ').zip(parts);
                let fields =
                    fields.map(|(name, &it)| format!("{name} = {}", deeper(|| self.example(it))));
                format!("{{{}}}", Vec::from_iter(fields).join("; "))
            }
            word if parts.is_empty() && !is_capitalised(*spelling) => word.to_owned(),
            word => format!("{word}({})", inside()),
        }
    }
}
