//! The solvers against naive references, on generated problems.

mod exploded;
mod problems;

/// Runs `work` on one thread and on several, and insists that the results agree.
fn on_any_threads<T: PartialEq + std::fmt::Debug + Send>(work: impl Fn() -> T + Sync) -> T {
    use std::sync::LazyLock;
    static POOLS: LazyLock<[rayon::ThreadPool; 3]> = LazyLock::new(|| {
        [1, 2, 7]
            .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
    });
    let [one, two, seven] = POOLS.each_ref().map(|pool| pool.install(&work));
    assert_eq!(one, two, "on one thread and on two");
    assert_eq!(one, seven, "on one thread and on seven");
    one
}
