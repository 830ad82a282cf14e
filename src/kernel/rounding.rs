//! Makes floats round as usual, whatever another library has asked of this thread.
//!
//! The format fixes each float operation as "to the nearest, ties to even". But a thread has a
//! *mode* that can round up or down instead, take tiny floats for zero, or trap on a NaN.

/// Runs `work` in the usual mode, and then puts the thread's own mode back.
#[inline]
pub fn with_usual_rounding<T>(work: impl FnOnce() -> T) -> T {
    struct Restorer(mode::Mode);

    impl Drop for Restorer {
        fn drop(&mut self) {
            mode::set(self.0);
        }
    }

    /// The compiler does not know that floats depend on the mode. A call keeps it from moving
    /// their operations to before the change, or to after the change back.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        std::hint::black_box(std::hint::black_box(work)())
    }

    let own = mode::get();
    let _restorer = (own != mode::USUAL).then(|| {
        mode::set(mode::USUAL);
        Restorer(own)
    });
    apart(work)
}

std::cfg_select! {
    any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2")) => {
        /// The MXCSR register. C's `fegetround` may read only the mode of the old x87 unit.
        mod mode {
            use std::arch::asm;

            pub type Mode = u32;
            pub const USUAL: Mode = 0x1f80;
            /// These bits only record what has happened, such as an inexact result.
            const HISTORY: Mode = 0x3f;

            pub fn get() -> Mode {
                let mut mode = 0;
                // SAFETY: it writes four bytes to `mode`, and nothing else.
                unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
                mode & !HISTORY
            }

            pub fn set(mode: Mode) {
                // SAFETY: the mode is the one that Rust assumes, or the one that the caller had.
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
            }
        }
    }
    target_arch = "aarch64" => {
        /// The FPCR register.
        mod mode {
            use std::arch::asm;

            pub type Mode = u64;
            pub const USUAL: Mode = 0;

            pub fn get() -> Mode {
                let mode;
                // SAFETY: it only reads a register.
                unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
                mode
            }

            pub fn set(mode: Mode) {
                // SAFETY: the mode is the one that Rust assumes, or the one that the caller had.
                unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
            }
        }
    }
    unix => {
        /// What the C library knows of it.
        mod mode {
            pub type Mode = std::ffi::c_int;
            pub const USUAL: Mode = 0;

            // SAFETY: these are the signatures of C99, and neither call touches memory.
            unsafe extern "C" {
                #[link_name = "fegetround"]
                pub safe fn get() -> Mode;
                safe fn fesetround(mode: Mode) -> std::ffi::c_int;
            }

            pub fn set(mode: Mode) {
                fesetround(mode);
            }
        }
    }
    _ => {
        /// WebAssembly has only the usual mode.
        mod mode {
            pub type Mode = bool;
            pub const USUAL: Mode = true;

            pub fn get() -> Mode {
                USUAL
            }

            pub fn set(_: Mode) {}
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn decimals_give_the_same_bytes_in_every_rounding_mode() {
    // SAFETY: this is the signature of C99, and the call touches no memory.
    unsafe extern "C" {
        safe fn fesetround(mode: std::ffi::c_int) -> std::ffi::c_int;
    }
    let numbers = || (0..20_000).map(|index| index * 7919 % 100_003);
    let inputs: [Vec<u8>; 3] = [
        numbers().flat_map(|it| (f64::from(it) * 0.1).to_le_bytes()).collect(),
        numbers().flat_map(|it| (f64::from(it) / 1000.0).to_be_bytes()).collect(),
        numbers().flat_map(|it| (it as f32 / 100.0).to_le_bytes()).collect(),
    ];
    let usual = inputs.each_ref().map(|input| crate::compress(input));
    // Each kind of CPU numbers its three other modes in one of these ways, and refuses the rest.
    let modes = [0, 10, 22].into_iter().flat_map(|shift| [1, 2, 3].map(|mode| mode << shift));
    let mut tried = 0;
    for _ in modes.filter(|&mode| fesetround(mode) == 0) {
        let before = mode::get();
        for (input, usual) in inputs.iter().zip(&usual) {
            let block = crate::inspect::Blocks::new(&usual[..]).next().unwrap().unwrap();
            assert!(block.contents.fields[0].decimal_places.is_some());
            assert!(crate::compress(input) == *usual);
            assert!(crate::decompress(usual).unwrap() == *input);
        }
        assert!(before != mode::USUAL && mode::get() == before);
        tried += 1;
    }
    fesetround(0);
    assert!(tried >= 3);
}
