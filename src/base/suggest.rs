//! Guesses at what a misspelt name was meant to be.

/// The candidate nearest to `name`, if any is near enough to be a likely slip.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing takes the square of the length, and nobody types a name so long.
    if name.len() > 200 {
        return None;
    }
    let allowed = (name.chars().count() / 3).min(3);
    let folded = name.to_lowercase();
    let own = tally(&folded);
    let mut best: Option<(usize, &str)> = None;
    for other in candidates {
        let most = best.map_or(allowed, |(distance, _)| distance);
        if other == name || other.len().abs_diff(name.len()) > allowed {
            continue;
        }
        // Each slip changes the tally by two at most, and counting is far cheaper than comparing.
        let apart: u32 = own.iter().zip(tally(other)).map(|(a, b)| u32::from(a.abs_diff(b))).sum();
        if apart as usize <= 2 * most || !(other.is_ascii() && name.is_ascii()) {
            let found = (strsim::osa_distance(&folded, &other.to_lowercase()), other);
            best = best.into_iter().chain((found.0 <= most).then_some(found)).min();
        }
    }
    best.map(|(_, other)| other)
}

/// How often each letter stands in a name, in either case. Other characters share their counts.
fn tally(name: &str) -> [u8; 32] {
    let mut counts = [0_u8; 32];
    for byte in name.bytes() {
        let count = &mut counts[usize::from(byte % 32)];
        *count = count.saturating_add(1);
    }
    counts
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
