//! Characters that typesetting puts in place of the ones that a programmer typed.

/// What to read in place of `c`, outside strings, where there is no doubt about it.
pub fn plain_spelling(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => " ",
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => "",
        '−' | '‐' | '‑' | '‒' | '–' | '—' => "-",
        '→' | '⟶' => "->",
        '⇒' | '⟹' => "=>",
        '∗' => "*",
        '…' => "...",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        'ﬅ' | 'ﬆ' => "st",
        _ => return None,
    })
}

/// Whether `c` is a typeset quotation mark. It could stand for any of `'`, `` ` `` and `"`.
pub fn is_curly_quote(c: char) -> bool {
    matches!(c, '‘' | '’' | '‚' | '“' | '”' | '„' | '′' | '″')
}

/// Whether the lines of `text` start with rising numbers, as a listing on a slide does.
pub fn has_line_numbers(text: &str) -> bool {
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let numbers: Vec<u32> = lines
        .iter()
        .filter_map(|line| {
            line.split_whitespace().next()?.trim_end_matches([':', '.']).parse().ok()
        })
        .collect();
    let counted = numbers.windows(2).filter(|pair| pair[0].checked_add(1) == Some(pair[1])).count();
    counted > 0 && 2 * counted >= lines.len()
}
