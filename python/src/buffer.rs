//! Borrows the bytes of any contiguous Python buffer. All of this module's `unsafe` is here.
//!
//! PyO3's own buffers need a description of their items, which numpy does not give for bfloat16 or
//! for dates.
//!
//! While a buffer is borrowed, its owner can neither free nor resize it. Python cannot stop another
//! thread from writing to it, though, and to Rust that is a data race. Without a copy there is
//! no way round it, so we accept that, and keep it harmless in practice. The decoder checks every index and its own
//! output. The encoder reads each byte more than once, so it is given such memory only through a
//! reader, which copies a block at a time.

use std::ffi::{CStr, c_char, c_int};
use std::ops::Range;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{ffi, intern};

/// Boxed, since an owner may point one field at another.
pub struct Buffer(Box<ffi::Py_buffer>);

pub struct WritableBuffer(Buffer);

impl Buffer {
    pub fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::of_bytes(object, ffi::PyBUF_ANY_CONTIGUOUS)
    }

    /// Some owners allow writing only if they are asked for it.
    fn to_write(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        // Each owner refuses in a way of its own. Asking for less shows what the matter is.
        let buffer = Self::of_bytes(object, ffi::PyBUF_ANY_CONTIGUOUS | ffi::PyBUF_WRITABLE)
            .or_else(|_| Self::of(object))?;
        match buffer.0.readonly {
            0 => Ok(buffer),
            _ => Err(PyTypeError::new_err("the output buffer is read-only")),
        }
    }

    fn of_bytes(object: &Bound<'_, PyAny>, flags: c_int) -> PyResult<Self> {
        let described = Self::request(object, flags | ffi::PyBUF_FORMAT);
        let (holds_objects, buffer) = match described {
            Ok(buffer) => (buffer.describes_objects(), buffer),
            Err(_) => {
                let buffer = Self::request(object, flags)?;
                let dtype = object.getattr(intern!(object.py(), "dtype"));
                (dtype.and_then(|it| it.getattr("hasobject")?.is_truthy()).unwrap_or(false), buffer)
            }
        };
        if holds_objects {
            return Err(PyTypeError::new_err("the buffer holds Python objects, not their bytes"));
        }
        Ok(buffer)
    }

    fn request(object: &Bound<'_, PyAny>, flags: c_int) -> PyResult<Self> {
        let mut view = Box::new(ffi::Py_buffer::new());
        // SAFETY: both pointers are valid, and `object` shows that the thread is attached.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &mut *view, flags) } {
            0 => Ok(Self(view)),
            _ => Err(PyErr::fetch(object.py())),
        }
    }

    fn describes_objects(&self) -> bool {
        // SAFETY: a format is null, or a C string that lives as long as the view.
        let format = (!self.0.format.is_null()).then(|| unsafe { CStr::from_ptr(self.0.format) });
        // The names of fields stand between colons, and may have any letter.
        let parts = format.map_or(&[][..], CStr::to_bytes).split(|&byte| byte == b':');
        parts.step_by(2).any(|types| types.contains(&b'O'))
    }

    pub fn is_in_c_order(&self) -> bool {
        // SAFETY: the view is filled in. The call only reads its shape and strides.
        unsafe { ffi::PyBuffer_IsContiguous(&*self.0, b'C' as c_char) != 0 }
    }

    fn addresses(&self) -> Range<usize> {
        self.0.buf.addr()..self.0.buf.addr() + self.0.len.cast_unsigned()
    }

    pub fn bytes(&self) -> &[u8] {
        match self.addresses().len() {
            0 => &[],
            // SAFETY: the view is contiguous and this long, and stays so until it is released.
            length => unsafe { std::slice::from_raw_parts(self.0.buf.cast(), length) },
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: the view was filled in, and is released once, by an attached thread.
        Python::attach(|_| unsafe { ffi::PyBuffer_Release(&mut *self.0) });
    }
}

impl WritableBuffer {
    /// Borrows all of `objects`, which must share no memory with each other or with `input`.
    pub fn all_of<'a, 'py: 'a>(
        objects: impl IntoIterator<Item = &'a Bound<'py, PyAny>>,
        input: Option<&Buffer>,
    ) -> PyResult<Vec<Self>> {
        let buffers = objects.into_iter().map(Buffer::to_write).collect::<PyResult<Vec<_>>>()?;
        let mut spans: Vec<_> = buffers.iter().chain(input).map(Buffer::addresses).collect();
        spans.retain(|span| !span.is_empty());
        spans.sort_by_key(|span| span.start);
        if spans.windows(2).any(|pair| pair[0].end > pair[1].start) {
            return Err(PyValueError::new_err("the output buffer overlaps another of the buffers"));
        }
        Ok(buffers.into_iter().map(Self).collect())
    }

    pub fn of(object: &Bound<'_, PyAny>, input: Option<&Buffer>) -> PyResult<Self> {
        Self::all_of([object], input).map(|mut buffers| buffers.remove(0))
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        match self.0.addresses().len() {
            0 => &mut [],
            // SAFETY: as for reading. It is writable, and no other buffer of this call overlaps it.
            length => unsafe { std::slice::from_raw_parts_mut(self.0.0.buf.cast(), length) },
        }
    }
}

/// Lends a writable buffer on as plain bytes. `memoryview` alone cannot ask for writing, and refuses
/// items that have no description.
#[pyclass(frozen, module = "hufz._native")]
pub struct Room(Buffer);

// SAFETY: the view never changes, and any attached thread may release it.
unsafe impl Send for Room {}
// SAFETY: as above.
unsafe impl Sync for Room {}

#[pymethods]
impl Room {
    #[new]
    fn new(out: &Bound<'_, PyAny>) -> PyResult<Self> {
        Buffer::to_write(out).map(Self)
    }

    unsafe fn __getbuffer__(
        this: Bound<'_, Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let held = &this.get().0.0;
        // SAFETY: Python passes a valid `view`. That keeps `this` alive, and so the memory too.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), held.buf, held.len, 0, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}
