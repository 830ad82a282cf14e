//! The peer: zstd's Huffman coder, driven as zstd drives it, with its assembly and BMI2.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

// Links the library that has the two functions below.
use zstd_sys as _;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        output: *mut u8,
        capacity: usize,
        input: *const u8,
        length: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_bytes: usize,
        previous_table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        output: *mut u8,
        length: usize,
        input: *const u8,
        compressed_length: usize,
        workspace: *mut u64,
        workspace_bytes: usize,
        flags: c_int,
    ) -> usize;
}

/// The most that huff0 takes in one call.
const BLOCK: usize = 128 << 10;
const SLOT: usize = BLOCK + 1024;
const WORKSPACE_WORDS: usize = 4096;

/// huff0 has no container, so this keeps the blocks and their sizes, at no charge to it.
#[derive(Clone)]
pub struct Huff0 {
    slots: Vec<u8>,
    sizes: Vec<usize>,
    workspace: Vec<u64>,
    table: Vec<u32>,
    flags: c_int,
}

impl Huff0 {
    pub fn for_length(length: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        let flags = is_x86_feature_detected!("bmi2").into();
        #[cfg(not(target_arch = "x86_64"))]
        let flags = 0;
        let blocks = length.div_ceil(BLOCK);
        Self {
            slots: vec![0; blocks * SLOT],
            sizes: vec![0; blocks],
            workspace: vec![0; WORKSPACE_WORDS],
            table: vec![0; 4097],
            flags,
        }
    }

    pub fn compressed_bytes(&self) -> usize {
        self.sizes.iter().sum()
    }

    pub fn compress(&mut self, input: &[u8]) {
        for ((block, slot), size) in
            input.chunks(BLOCK).zip(self.slots.chunks_mut(SLOT)).zip(&mut self.sizes)
        {
            // SAFETY: each pointer comes with the length of its buffer, and the null ones are
            // optional.
            *size = unsafe {
                HUF_compress4X_repeat(
                    slot.as_mut_ptr(),
                    SLOT,
                    block.as_ptr(),
                    block.len(),
                    255,
                    11,
                    self.workspace.as_mut_ptr(),
                    8 * WORKSPACE_WORDS,
                    null_mut(),
                    null_mut(),
                    self.flags,
                )
            };
            assert!(*size <= block.len(), "huff0 failed");
            // 0 means "store it raw", which is left to the caller.
            if *size == 0 {
                slot[..block.len()].copy_from_slice(block);
                *size = block.len();
            }
        }
    }

    pub fn decompress(&mut self, output: &mut [u8]) {
        for ((block, slot), &size) in
            output.chunks_mut(BLOCK).zip(self.slots.chunks(SLOT)).zip(&self.sizes)
        {
            if size == block.len() {
                block.copy_from_slice(&slot[..size]);
            } else if size == 1 {
                block.fill(slot[0]);
            } else {
                // The table's first word says that it has room for 12-bit codes.
                self.table[0] = 0x0c00_000c;
                // SAFETY: each pointer comes with the length of its buffer.
                let written = unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        self.table.as_mut_ptr(),
                        block.as_mut_ptr(),
                        block.len(),
                        slot.as_ptr(),
                        size,
                        self.workspace.as_mut_ptr(),
                        8 * WORKSPACE_WORDS,
                        self.flags,
                    )
                };
                assert_eq!(written, block.len(), "huff0 failed");
            }
        }
    }
}
