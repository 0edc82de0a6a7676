//! Draws the modules and their dependencies as SVG, each module to the right of those that it uses.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::html::{anchor, escaped};
use crate::facts::ModuleFacts;
use crate::source::Span;

/// With more modules than this, a drawing shows nothing that a reader could follow.
pub const MOST_MODULES: usize = 200;
const CHARACTER: usize = 8;
const BOX_HEIGHT: usize = 30;
const LANE_HEIGHT: usize = 4;
const ROW_GAP: usize = 14;
const COLUMN_GAP: usize = 64;
const MARGIN: usize = 8;

/// An arrow from a module to one that it uses, or that it holds inside.
struct Edge {
    from: usize,
    to: usize,
    holds: bool,
}

#[derive(Default)]
struct Layout {
    /// The left and right edges of each column.
    columns: Vec<(usize, usize)>,
    /// By module and column: the middle of its box, or of the lane that leads back to it.
    heights: FxHashMap<(usize, usize), usize>,
    height: usize,
}

pub fn diagram(modules: &[&ModuleFacts]) -> String {
    let edges = edges(modules);
    let column_of = columns(modules.len(), &edges);
    let layout = lay_out(modules, &edges, &column_of);
    let width = layout.columns.last().map_or(0, |column| column.1) + MARGIN;
    let height = layout.height + MARGIN;
    let mut svg = format!(
        "<svg width=\"{width}\" height=\"{height}\" role=\"group\" aria-label=\"Modules and their dependencies\">\
         <defs><marker id=\"arrow\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"6\" \
         markerHeight=\"6\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker></defs>\n"
    );
    for edge in &edges {
        let (class, verb) = if edge.holds { ("edge holds", "holds") } else { ("edge", "uses") };
        let title =
            escaped(&format!("{} {verb} {}", modules[edge.from].name, modules[edge.to].name));
        let path = path(edge, &column_of, &layout);
        svg += &format!(
            "<path class=\"{class}\" d=\"{path}\" marker-end=\"url(#arrow)\"><title>{title}</title></path>\n"
        );
    }
    for (index, module) in modules.iter().enumerate() {
        let (left, right) = layout.columns[column_of[index]];
        let middle = layout.heights[&(index, column_of[index])];
        svg += &format!(
            "<a href=\"#{}\"><rect x=\"{left}\" y=\"{}\" width=\"{}\" height=\"{BOX_HEIGHT}\" rx=\"6\"/>\
             <text x=\"{}\" y=\"{middle}\">{}</text></a>\n",
            anchor(module),
            middle - BOX_HEIGHT / 2,
            right - left,
            (left + right) / 2,
            escaped(&module.name),
        );
    }
    svg + "</svg>"
}

fn edges(modules: &[&ModuleFacts]) -> Vec<Edge> {
    let index_of = |span: &Span| modules.iter().position(|module| module.span == *span);
    let mut edges = Vec::new();
    for (index, module) in modules.iter().enumerate() {
        let mut used: Vec<usize> = module.uses.iter().filter_map(index_of).collect();
        used.sort_unstable();
        used.dedup();
        let holder = |it: usize| {
            modules[..it].iter().rposition(|outer| outer.span.contains(modules[it].span))
        };
        used.retain(|&to| to != index && holder(to) != Some(index));
        edges.extend(used.into_iter().map(|to| Edge { from: index, to, holds: false }));
        edges.extend(holder(index).map(|from| Edge { from, to: index, holds: true }));
    }
    edges
}

/// Each module's column: one past those that it leads to, but for an edge that closes a cycle.
fn columns(count: usize, edges: &[Edge]) -> Vec<usize> {
    fn visit(module: usize, edges: &[Edge], entered: &mut [bool], found: &mut [Option<usize>]) {
        if std::mem::replace(&mut entered[module], true) {
            return;
        }
        let targets = || edges.iter().filter(|edge| edge.from == module).map(|edge| edge.to);
        targets().for_each(|target| visit(target, edges, entered, found));
        found[module] = Some(targets().filter_map(|to| Some(found[to]? + 1)).max().unwrap_or(0));
    }
    let (mut entered, mut found) = (vec![false; count], vec![None; count]);
    (0..count).for_each(|module| visit(module, edges, &mut entered, &mut found));
    found.into_iter().flatten().collect()
}

fn lay_out(modules: &[&ModuleFacts], edges: &[Edge], column_of: &[usize]) -> Layout {
    let mut layout = Layout::default();
    for column in 0..=column_of.iter().copied().max().unwrap_or(0) {
        let crosses = |edge: &&Edge| {
            let (one, other) = (column_of[edge.from], column_of[edge.to]);
            one.min(other) < column && column < one.max(other)
        };
        let mut entries: Vec<usize> =
            (0..modules.len()).filter(|&it| column_of[it] == column).collect();
        let widest = entries.iter().map(|&it| modules[it].name.width()).max().unwrap_or(0);
        entries.extend(edges.iter().filter(crosses).map(|edge| edge.to));
        // Level with what it leads to in the column before, so that few arrows cross.
        let wish = |entry: usize| {
            let targets = edges.iter().filter(|it| it.from == entry && column_of[entry] == column);
            let behind = |it: usize| layout.heights.get(&(it, column.checked_sub(1)?)).copied();
            let levels: Vec<usize> =
                targets.map(|it| it.to).chain([entry]).filter_map(behind).collect();
            levels.iter().sum::<usize>() / levels.len().max(1)
        };
        let mut entries: Vec<(usize, usize)> =
            entries.into_iter().map(|it| (wish(it), it)).collect();
        entries.sort_unstable();
        entries.dedup();
        let mut top = MARGIN;
        for (wish, entry) in entries {
            let half = if column_of[entry] == column { BOX_HEIGHT } else { LANE_HEIGHT } / 2;
            let middle = wish.max(top + half);
            layout.heights.insert((entry, column), middle);
            layout.height = layout.height.max(middle + half);
            top = middle + half + ROW_GAP;
        }
        let left = layout.columns.last().map_or(MARGIN, |before| before.1 + COLUMN_GAP);
        layout.columns.push((left, left + (widest + 3) * CHARACTER));
    }
    layout
}

fn path(edge: &Edge, column_of: &[usize], layout: &Layout) -> String {
    let (first, last) = (column_of[edge.from], column_of[edge.to]);
    // An edge that closes a cycle runs rightwards, and a little low to keep clear of its opposite.
    let (crossed, drop): (Vec<usize>, usize) = match first > last {
        true => ((last..first).rev().collect(), 0),
        false => ((first + 1..=last).collect(), 8),
    };
    let near_and_far = |column: usize| match layout.columns[column] {
        (left, right) if first > last => (right, left),
        sides => sides,
    };
    let (mut x, mut y) = (near_and_far(first).1, layout.heights[&(edge.from, first)] + drop);
    let mut path = format!("M{x} {y}");
    for column in crossed {
        let ((near, far), level) =
            (near_and_far(column), layout.heights[&(edge.to, column)] + drop);
        let between = (x + near) / 2;
        path += &format!("C{between} {y} {between} {level} {near} {level}");
        if column != last {
            path += &format!("H{far}");
        }
        (x, y) = (far, level);
    }
    path
}
