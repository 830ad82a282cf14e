//! The stages of a recipe, each with its inverse.
//!
//! Between stages a field is a *column*: its elements side by side, little-endian. The loops are
//! plain Rust in a shape that the compiler vectorises, once for each instruction set.

pub mod columns;
pub mod decimal;
pub mod dictionary;
pub mod divisor;
pub mod numbering;
pub mod planes;
pub mod predict;
pub mod rotate;

/// The bytes that an element of `width` takes in a column. CPUs have no 24-bit arithmetic, so such
/// an element has a fourth byte, which may hold anything.
pub fn held_width(width: usize) -> usize {
    width.next_power_of_two()
}

/// Replaces each element of a column with `$new`, in which `$old` is the element and `$element` its
/// type.
macro_rules! map_column {
    ($kernel:expr, $width:expr, $column:expr, |$old:ident: $element:ident| $new:expr) => {
        $crate::kernel::for_width!($width, $element, WIDTH => {
            let elements = $column.as_chunks_mut::<WIDTH>().0;
            // Moved in, so that the compiler knows that storing an element changes nothing else.
            $crate::kernel::vectorised($kernel, #[inline(always)] move || {
                for element in elements {
                    let $old = $element::from_le_bytes(*element);
                    *element = $element::to_le_bytes($new);
                }
            })
        })
    };
}
use map_column;
