//! Guesses at what a misspelt name was meant to be.

/// The candidate nearest to `name`, if any is near enough to be a likely slip.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.chars().count() / 3).min(3);
    let folded = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&other| other != name && other.len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_a_slip_and_nothing_wilder() {
        assert_eq!(closest("lenght", ["list", "length"]), Some("length"));
        assert_eq!(closest("X", ["y", "x"]), Some("x"));
        assert_eq!(closest("a", ["b", "abc"]), None);
    }
}
