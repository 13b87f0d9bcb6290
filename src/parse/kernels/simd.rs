//! Running a loop with the widest vector instructions that the processor has.

use std::sync::LazyLock;

/// The best instructions that this processor has.
pub(super) static ARCH: LazyLock<pulp::Arch> = LazyLock::new(|| {
    if std::env::var_os("PARSEWRIGHT_PORTABLE").is_some() {
        pulp::Arch::Scalar
    } else {
        pulp::Arch::new()
    }
});

struct Work<F>(F);

impl<R, F: FnMut() -> R> pulp::WithSimd for Work<F> {
    type Output = R;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> R {
        (self.0)()
    }
}

/// `work` is compiled once for each instruction set, as far as it is `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnMut() -> R) -> R {
    ARCH.dispatch(Work(work))
}
