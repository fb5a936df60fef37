//! Polygons, and Bezier patches whose control points the turtle sets.

use std::collections::HashMap;

use glam::Vec3;

use super::command::Command;
use super::pen::Turtle;
use crate::geometry::bezier_patch;
use crate::skeleton::{Corner, Form, Organ, OrganKind, Sheet};

#[derive(Default)]
pub struct Shapes {
    /// Each open polygon: an organ where it was opened, and its corners so far in the plant's space.
    polygons: Vec<(Organ, Vec<Corner>)>,
    patches: HashMap<i64, [Vec3; 16]>,
    corners: usize,
}

impl Shapes {
    pub fn is_open(&self) -> bool {
        !self.polygons.is_empty()
    }

    /// How many corners have been made, which counts toward the limit on organs.
    pub fn corners(&self) -> usize {
        self.corners + self.polygons.len() + 16 * self.patches.len()
    }
}

impl Turtle<'_> {
    fn new_sheet(&self) -> Organ {
        self.new_organ(OrganKind::Other, Form::Sheet(Sheet::default()))
    }

    pub(super) fn open_polygon(&mut self) {
        self.shapes.polygons.push((self.new_sheet(), Vec::new()));
    }

    pub(super) fn add_corner(&mut self) {
        if let Some((_, corners)) = self.shapes.polygons.last_mut().filter(|_| self.makes_organs) {
            corners.push(Corner { id: self.id, at: self.pen.pose.position.as_vec3() });
            self.shapes.corners += 1;
        }
    }

    pub(super) fn close_polygon(&mut self) {
        if let Some((organ, corners)) = self.shapes.polygons.pop() {
            self.push_sheet(organ, &corners, 0);
        }
    }

    fn push_sheet(&mut self, mut organ: Organ, corners: &[Corner], columns: u16) {
        organ.colour = self.pen.colour.unwrap_or(self.interpreter.looks.foliage());
        if !corners.is_empty() && self.makes_organs && !self.pen.is_hidden {
            self.skeleton.fit_sheet(&mut organ, corners, columns);
            self.push(organ);
        }
    }

    /// `@PS(id)`, `@PC(id, row, column)` and `@PD(id, rows, columns)`.
    pub(super) fn patch_command(&mut self, command: Command, values: &[f64]) {
        let patch = self.shapes.patches.entry(values[0] as i64).or_default();
        match command {
            Command::ClearPatch => *patch = [Vec3::ZERO; 16],
            Command::PatchPoint => {
                let index = |at: usize| (values[at] as usize).min(3);
                patch[4 * index(1) + index(2)] = self.pen.pose.position.as_vec3();
            }
            _ => {
                let spans =
                    |at: usize| values.get(at).map_or(5, |&spans| (spans as usize).clamp(1, 32));
                let (rows, columns) = (spans(1), spans(2));
                let corners: Vec<Corner> = bezier_patch(*patch, rows, columns)
                    .zip(0..)
                    .map(|(at, id)| Corner { id, at })
                    .collect();
                self.shapes.corners += corners.len();
                // A patch of another resolution is another organ.
                let mut organ = self.new_sheet();
                organ.id ^= (rows << 8 | columns) as u64;
                self.push_sheet(organ, &corners, columns as u16 + 1);
            }
        }
    }
}
