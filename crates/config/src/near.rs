//! Finds the names that a mistyped name or pattern may have meant.

const MOST_SUGGESTIONS: usize = 3;

/// The candidates that are nearest to `wanted`, in name order, if any is near at all.
pub fn nearest<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> Vec<String> {
    let wanted = folded(wanted);
    let limit = (wanted.iter().filter(|&&byte| byte != b'*').count() / 3).min(3);
    let unqualified = [b"*.", &wanted[..]].concat();
    let score = |candidate: &'a str| {
        let text = folded(candidate);
        let without_package = distance(&unqualified, &text, limit / 2).map(|edits| edits + 1);
        let whole = distance(&wanted, &text, limit);
        Some((whole.into_iter().chain(without_package).min()?, candidate))
    };
    let mut scored: Vec<_> = candidates.filter_map(score).collect();
    scored.sort_unstable();
    scored.dedup();
    let best = scored.iter().take_while(|(edits, _)| *edits == scored[0].0);
    best.take(MOST_SUGGESTIONS).map(|(_, name)| (*name).to_owned()).collect()
}

/// Case, and the three ways to separate the parts of a name, make no difference.
fn folded(name: &str) -> Vec<u8> {
    let fold = |byte: u8| if b"/$#".contains(&byte) { b'.' } else { byte.to_ascii_lowercase() };
    name.bytes().map(fold).collect()
}

/// The edits, swaps of neighbours included, that make `pattern` match `text`, if within `limit`.
fn distance(pattern: &[u8], text: &[u8], limit: usize) -> Option<usize> {
    let mut row: Vec<usize> = (0..=text.len()).collect();
    let (mut above, mut second_above) = (row.clone(), row.clone());
    for (i, &wanted) in pattern.iter().enumerate() {
        (second_above, above, row) = (above, row, second_above);
        row[0] = above[0] + usize::from(wanted != b'*');
        for (j, &found) in text.iter().enumerate() {
            row[j + 1] = if wanted == b'*' {
                row[j].min(above[j + 1])
            } else if i > 0
                && j > 0
                && wanted != found
                && [pattern[i - 1], wanted] == [found, text[j - 1]]
            {
                (second_above[j - 1].min(row[j]).min(above[j + 1]).min(above[j])) + 1
            } else {
                (above[j] + usize::from(wanted != found)).min(row[j].min(above[j + 1]) + 1)
            };
        }
        if row.iter().all(|&edits| edits > limit) {
            return None;
        }
    }
    row.last().copied().filter(|&edits| edits <= limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_forgiven() {
        let near = |wanted| nearest(wanted, ["com.shop.Main", "com.shop.Cart"].into_iter());
        for wanted in ["com.shop.Mian", "com/shop/Main", "Main", "com.shop.main", "com.*.Mainn"] {
            assert_eq!(near(wanted), ["com.shop.Main"], "{wanted}");
        }
        assert!(near("org.other.Thing").is_empty());
    }
}
