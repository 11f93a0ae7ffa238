//! Notices that a chain of superclasses has come round, with no memory of it (Brent's algorithm).

/// Gives `true` for an item at most three rounds after the first that is a repeat.
pub(crate) fn watch_for_circle<T: PartialEq>() -> impl FnMut(T) -> bool {
    let (mut mark, mut steps) = (None, 0_usize);
    move |item| {
        let item = Some(item);
        let is_repeat = item == mark;
        steps += 1;
        if steps.is_power_of_two() {
            mark = item;
        }
        is_repeat
    }
}
