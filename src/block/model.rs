//! A *model* is how a block becomes planes, and comes back.

use std::ops::Range;

use super::form::{Form, Tag};
use super::header::Header;
use super::recipe_bytes::{read_recipe, write_recipe};
use super::strands::Strands;
use crate::arrays::{self, ArrayPlane, Recipe, Transform};
use crate::cursor::Cursor;
use crate::error::Fault;
use crate::kernel::{Filler, Kernel};
use crate::repeats::{self, RepeatsPlane, Sizes};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Model {
    /// One plane: the bytes as they are.
    Bytes,
    /// Frames of numbers, with a plane for each byte of a frame.
    Array(Recipe),
    /// Literals, and commands that copy earlier bytes.
    Repeats(Sizes),
    /// A skeleton and columns, whose strands each have one of the models above.
    Columns(Strands),
}

/// One of the byte strings that a model makes of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane {
    pub role: Role,
    pub length: usize,
}

/// What a plane holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Bytes,
    Array(ArrayPlane),
    Repeats(RepeatsPlane),
    /// A plane of the strand with this number.
    Strand(usize),
}

/// A block that has been taken apart.
pub struct Split<'a> {
    pub original: &'a [u8],
    pub model: Model,
    pub planes: Vec<&'a [u8]>,
}

impl<'a> Split<'a> {
    pub fn bytes(original: &'a [u8]) -> Self {
        Self { original, model: Model::Bytes, planes: vec![original] }
    }
}

impl Model {
    /// The oldest form that can hold it, so that as many versions as possible can read the block.
    pub fn form(&self, has_sparse_segments: bool) -> Form {
        match self {
            Self::Repeats(_) => Form::Repeats,
            Self::Columns(_) => Form::Tagged(Tag::Columns),
            Self::Array(recipe) if recipe.has_decimals() => Form::Decimals,
            _ if has_sparse_segments => Form::Spelled,
            Self::Bytes => Form::Plain,
            Self::Array(recipe) => Transform::naming(recipe).map_or(Form::Spelled, Form::Named),
        }
    }

    /// Appends what a header of that form leaves unsaid.
    pub fn write(&self, form: Form, output: &mut Vec<u8>) {
        match (self, form) {
            (_, Form::Plain | Form::Named(_)) => {}
            (Self::Bytes, _) => write_recipe(&Recipe::none(), output),
            (Self::Array(recipe), _) => write_recipe(recipe, output),
            (Self::Repeats(sizes), _) => sizes.write(output),
            (Self::Columns(strands), _) => strands.write(output),
        }
    }

    pub fn read(header: &Header, input: &mut Cursor<'_>) -> Result<Self, Fault> {
        Ok(match header.form {
            Form::Plain => Self::Bytes,
            Form::Repeats => Self::Repeats(Sizes::read(input, header.original_length)?),
            Form::Tagged(Tag::Far) => return Err(Fault::PartForm),
            Form::Tagged(Tag::Columns) => {
                Self::Columns(Strands::read(input, header.original_length)?)
            }
            Form::Named(transform) => Self::Array(transform.recipe()),
            Form::Spelled | Form::Decimals => {
                let recipe =
                    read_recipe(input, header.original_length, header.form == Form::Decimals)?;
                if recipe.is_none() { Self::Bytes } else { Self::Array(recipe) }
            }
        })
    }

    /// The planes of a block of `length` bytes, in the order that they are stored.
    pub fn planes(&self, length: usize) -> Vec<Plane> {
        match self {
            Self::Bytes => vec![Plane { role: Role::Bytes, length }],
            Self::Repeats(sizes) => planes_of(sizes.planes(), Role::Repeats),
            Self::Columns(strands) => strands.planes(),
            Self::Array(recipe) => {
                planes_of(recipe.planes(recipe.frame_count(length)), Role::Array)
            }
        }
    }

    /// The part of a block that the planes stand for. The *edges* around it are stored as they are.
    pub fn in_planes(&self, length: usize) -> Range<usize> {
        match self {
            Self::Bytes | Self::Repeats(_) | Self::Columns(_) => 0..length,
            Self::Array(recipe) => recipe.frames(length),
        }
    }

    /// Appends the bytes that the planes stand for. Columns work in `scratch`.
    pub fn merge(
        &self,
        kernel: Kernel,
        planes: &[&[u8]],
        scratch: &mut Vec<u8>,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        match self {
            Self::Bytes => output.extend_from_slice(planes[0]),
            Self::Array(recipe) => arrays::merge(kernel, recipe, planes, output)?,
            Self::Repeats(_) => repeats::expand(kernel, planes, output)?,
            Self::Columns(strands) => strands.merge(kernel, planes, scratch, output)?,
        }
        Ok(())
    }
}

fn planes_of<T>(planes: impl IntoIterator<Item = (T, usize)>, role: fn(T) -> Role) -> Vec<Plane> {
    planes.into_iter().map(|(holds, length)| Plane { role: role(holds), length }).collect()
}
