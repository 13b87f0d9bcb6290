//! Runtime SIMD dispatch, which runs a closure with the widest vector instructions that the
//! processor supports.

use std::sync::LazyLock;

/// The best instruction set that this processor supports. Setting `PARSEWRIGHT_PORTABLE` forces the
/// portable code.
pub(super) static ARCH: LazyLock<pulp::Arch> = LazyLock::new(|| {
    if std::env::var_os("PARSEWRIGHT_PORTABLE").is_some() {
        pulp::Arch::Scalar
    } else {
        pulp::Arch::new()
    }
});

/// Adapts a closure to `pulp::WithSimd`.
struct SimdClosure<F>(F);

impl<R, F: FnMut() -> R> pulp::WithSimd for SimdClosure<F> {
    type Output = R;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> R {
        (self.0)()
    }
}

/// Runs `work` with the best available instruction set. Only code that is inlined into `work` is
/// compiled for each instruction set, so the closure and its callees must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnMut() -> R) -> R {
    ARCH.dispatch(SimdClosure(work))
}
