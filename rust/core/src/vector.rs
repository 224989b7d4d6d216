//! Choosing a vector width at run time, so that one build suits every processor.
//!
//! The `multiversion` crate would do this, but it withholds AVX-512 from Skylake servers, where
//! these loops gain most.

#[cfg(target_arch = "x86_64")]
pub(crate) enum Width {
    Avx512,
    Avx2,
    Baseline,
}

#[cfg(target_arch = "x86_64")]
pub(crate) static WIDTH: std::sync::LazyLock<Width> = std::sync::LazyLock::new(|| {
    use std::is_x86_feature_detected as has;
    if !(has!("avx2") && has!("fma")) {
        Width::Baseline
    } else if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
        Width::Avx512
    } else {
        Width::Avx2
    }
});

/// Compiles a function once per width. All widths give the same bits.
macro_rules! vectorised {
    ($(#[$doc:meta])* $scope:vis fn $name:ident $(<const $lanes:ident: usize>)? ($($arg:ident: $kind:ty),* $(,)?) $(-> $output:ty)? $body:block) => {
        $(#[$doc])*
        #[allow(unsafe_code)]
        $scope fn $name $(<const $lanes: usize>)? ($($arg: $kind),*) $(-> $output)? {
            #[cfg(target_arch = "x86_64")]
            {
                use $crate::vector::{WIDTH, Width};
                #[target_feature(enable = "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl")]
                fn avx512 $(<const $lanes: usize>)? ($($arg: $kind),*) $(-> $output)? $body
                #[target_feature(enable = "avx2,fma")]
                fn avx2 $(<const $lanes: usize>)? ($($arg: $kind),*) $(-> $output)? $body
                // SAFETY: `WIDTH` has found every feature that the chosen function enables.
                match *WIDTH {
                    Width::Avx512 => return unsafe { avx512 $(::<$lanes>)? ($($arg),*) },
                    Width::Avx2 => return unsafe { avx2 $(::<$lanes>)? ($($arg),*) },
                    Width::Baseline => {}
                }
            }
            $body
        }
    };
}
