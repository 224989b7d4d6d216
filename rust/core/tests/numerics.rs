//! The special functions and the random stream, against other implementations.

use std::f64::consts::SQRT_2;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;
use statrs::function::erf::erfc_inv;
use wfbh_core::simulation::Stream;
use wfbh_core::special::normal::{cdf, quantile};
use wfbh_core::special::normal_tables::{BATCH, OneShift, shift_at, shift_uniforms};
use wfbh_core::special::tails::{gamma_upper, gamma_upper_lanes, order_statistic_cdf};

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-11 * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}

#[test]
fn the_normal_distribution_function() {
    let from_mpmath = [
        (-37.0, 5.725_571_222_524_58e-300),
        (-25.5, 9.856_236_518_963_93e-144),
        (-12.0, 1.776_482_112_077_68e-33),
        (-6.25, 2.052_263_425_218_94e-10),
        (-3.0, 1.349_898_031_630_09e-03),
        (-1.5, 6.680_720_126_885_81e-02),
        (-0.25, 4.012_936_743_170_76e-01),
        (0.0, 5.000_000_000_000_00e-01),
        (0.75, 7.733_726_476_231_32e-01),
        (4.0, 9.999_683_287_581_67e-01),
    ];
    for (z, expected) in from_mpmath {
        assert_close(cdf(z), expected);
    }
    for u in (1..=530).map(|step| (-f64::from(step) / 10.0).exp2()) {
        assert_close(cdf(quantile(u)), u);
    }
}

#[test]
fn the_normal_quantile() {
    for u in (11..=530).map(|step| (-f64::from(step) / 10.0).exp2()) {
        let upper = 1.0 - u;
        assert_close(quantile(u), -SQRT_2 * erfc_inv(2.0 * u));
        assert_close(quantile(upper), SQRT_2 * erfc_inv(2.0 * (1.0 - upper)));
    }
}

/// The expected values are mpmath's.
#[test]
fn far_tails_and_large_shapes() {
    assert_close(gamma_upper(2, 690.0), 1.500_671_152_440e-297);
    assert_close(gamma_upper(24, 760.0), 6.247_981_195_522e-287);
    assert_close(gamma_upper(25, 3.0), 1.000_000_000_000e+00);
    assert_close(gamma_upper(500, 1500.0), 1.643_684_584_357e-198);
    assert_close(
        order_statistic_cdf(2, 1_000_000, 1e-150),
        4.999_995_000_000e-289,
    );
    assert_close(
        order_statistic_cdf(3, 1_000_000, 2e-06),
        3.233_235_838_168e-01,
    );
    assert_close(order_statistic_cdf(40, 100, 0.5), 9.823_998_998_911e-01);
}

#[test]
fn the_tables_give_the_formulas_values() {
    let small = (200..=10_600).map(|step| (-f64::from(step) / 200.0).exp2());
    let uniforms: Vec<f64> = small.flat_map(|u| [u, 1.0 - u]).collect();
    for (scale, shift) in [
        (1.0, 0.0),
        (1.0, -2.0),
        (0.7, 3.0),
        (0.0, -6.5),
        (1.0, -30.0),
        (1.0, -2e4),
        (1.0, 2e4),
    ] {
        for uniforms in uniforms.chunks(BATCH - 1) {
            let mut p = uniforms.to_vec();
            shift_uniforms(&mut p, scale, &[shift; BATCH]);
            for (&u, p) in uniforms.iter().zip(p) {
                let expected = cdf(scale * quantile(u) + shift);
                let allowed = if expected > 1e-3 { 1e-13 } else { 3e-12 };
                assert!(
                    (p - expected).abs() <= allowed * expected,
                    "{p:e} is not {expected:e}"
                );
                assert!(
                    (p - expected).abs() <= 1e-11 * (1.0 - expected) + f64::EPSILON && p <= 1.0
                );
            }
        }
    }
}

#[test]
fn the_table_of_one_shift_gives_the_formulas_values() {
    let small = (200..=4000).map(|step| (-f64::from(step) / 200.0).exp2());
    let uniforms: Vec<f64> = small.flat_map(|u| [u, 1.0 - u]).collect();
    let positions: Vec<u32> = (0..uniforms.len() as u32).collect();
    for shift in [0.0, -0.5, -2.0, -4.0] {
        let mut p = uniforms.clone();
        shift_at(&OneShift::new(shift).unwrap(), &positions, &mut p);
        for (&u, p) in uniforms.iter().zip(p) {
            let expected = cdf(quantile(u) + shift);
            assert!(
                (p - expected).abs() <= 1e-12 * expected,
                "{p:e} is not {expected:e}"
            );
        }
    }
}

#[test]
fn gamma_tails_in_lanes() {
    for shape in [2, 3, 24, 25, 100, 101, 102, 700, 5000, 30_000] {
        let n = f64::from(shape);
        for step in 0..400 {
            let (away, scaled) = (f64::from(step) / 10.0 * n.sqrt(), f64::from(step) / 400.0);
            let x = [n + away, (n - away).max(0.0), n * scaled, 1000.0 * scaled];
            for (x, tail) in x.into_iter().zip(gamma_upper_lanes(shape, x)) {
                assert_close(tail, gamma_upper(shape, x));
            }
        }
    }
}

fn assert_reads_pcg64<const N: usize>() {
    let mut generator = Pcg64::new(12345, 678);
    let (mut stream, mut blocks) = (Stream::new(&generator, 160), [[0.0; N]; 160]);
    for _ in 0..50 {
        stream.fill(&mut blocks);
        for uniform in (0..N).flat_map(|lane| blocks.map(|entry| entry[lane])) {
            let expected = ((generator.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON;
            assert_eq!(uniform.to_bits(), expected.to_bits());
        }
    }
}

#[test]
fn the_lanes_give_pcg64s_own_numbers() {
    assert_reads_pcg64::<1>();
    assert_reads_pcg64::<4>();
}
