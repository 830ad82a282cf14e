//! The shuffles with which vector kernels move eight bytes of a sparse segment at once. There is
//! one for each value of a byte of the bitmap.

/// Brings the marked bytes to the front.
pub static PACKING: [[u8; 8]; 256] = shuffles().0;
/// Takes bytes from the front to the marked places. The others get byte 8.
pub static SPREADING: [[u8; 8]; 256] = shuffles().1;

const fn shuffles() -> ([[u8; 8]; 256], [[u8; 8]; 256]) {
    let (mut packing, mut spreading) = ([[0; 8]; 256], [[8; 8]; 256]);
    let mut marks = 0;
    while marks < 256 {
        let (mut place, mut count) = (0, 0);
        while place < 8 {
            if marks >> place & 1 == 1 {
                packing[marks][count] = place as u8;
                spreading[marks][place] = count as u8;
                count += 1;
            }
            place += 1;
        }
        marks += 1;
    }
    (packing, spreading)
}
