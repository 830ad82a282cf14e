//! The peer for whole files: zstd with its checksum, and with contexts that are reused.

use zstd_sys::*;

pub struct Zstd {
    packer: *mut ZSTD_CCtx,
    unpacker: *mut ZSTD_DCtx,
}

impl Zstd {
    pub fn at(level: i32) -> Self {
        // SAFETY: the contexts are new, and are freed only when this is dropped.
        unsafe {
            let packer = ZSTD_createCCtx();
            ZSTD_CCtx_setParameter(packer, ZSTD_cParameter::ZSTD_c_compressionLevel, level);
            ZSTD_CCtx_setParameter(packer, ZSTD_cParameter::ZSTD_c_checksumFlag, 1);
            Self { packer, unpacker: ZSTD_createDCtx() }
        }
    }

    /// Replaces what `output` holds.
    pub fn compress(&mut self, input: &[u8], output: &mut Vec<u8>) {
        output.clear();
        // SAFETY: each pointer comes with the size of its buffer, and zstd fills what it reports.
        unsafe {
            output.reserve(ZSTD_compressBound(input.len()));
            let (to, from) = (output.as_mut_ptr().cast(), input.as_ptr().cast());
            let size = ZSTD_compress2(self.packer, to, output.capacity(), from, input.len());
            assert!(ZSTD_isError(size) == 0, "zstd failed");
            output.set_len(size);
        }
    }

    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) {
        let (to, from) = (output.as_mut_ptr().cast(), input.as_ptr().cast());
        // SAFETY: each pointer comes with the size of its buffer.
        let size =
            unsafe { ZSTD_decompressDCtx(self.unpacker, to, output.len(), from, input.len()) };
        assert_eq!(size, output.len(), "zstd failed");
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: `at` made them, and nothing uses them after this.
        unsafe {
            ZSTD_freeCCtx(self.packer);
            ZSTD_freeDCtx(self.unpacker);
        }
    }
}
