//! How messages name parts of the tree.

use std::fmt;

use super::tree::{Body, BodyKind, Name, Path};

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbol.fmt(f)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.modules.iter().try_for_each(|module| write!(f, "{module}."))?;
        self.last.fmt(f)
    }
}

/// A body in outline, short enough to name it by.
impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline(f, 3)
    }
}

impl Body {
    fn outline(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        match &self.kind {
            BodyKind::Path(path) => write!(f, "{path}"),
            BodyKind::Apply(operator, operands) if depth > 0 => {
                f.write_str("(")?;
                operator.outline(f, depth - 1)?;
                for operand in operands {
                    f.write_str(" ")?;
                    operand.outline(f, depth - 1)?;
                }
                f.write_str(")")
            }
            BodyKind::Apply(..) | BodyKind::Sealed(_) => f.write_str("(...)"),
            BodyKind::Procedure(..) => f.write_str("module-proc ..."),
            BodyKind::Unpack(_) => f.write_str("unpack(...)"),
            _ => f.write_str("[...]"),
        }
    }
}
