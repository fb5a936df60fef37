//! Organs that carry their own points: polygons and patches.

use std::collections::{HashMap, HashSet};

use glam::Vec3;

use super::organ::{Form, Organ, Sheet};
use super::structure::{Corner, Skeleton};

impl Skeleton {
    pub fn corners_of(&self, organ: &Organ) -> &[Corner] {
        match organ.form {
            Form::Sheet(sheet) => &self.corners[sheet.first as usize..][..sheet.count as usize],
            _ => &[],
        }
    }

    /// Gives `organ` these corners, which are in the plant's space, and the size to hold them.
    pub fn fit_sheet(&mut self, organ: &mut Organ, corners: &[Corner], columns: u16) {
        let local = |corner: &Corner| organ.rotation.conjugate() * (corner.at - organ.base);
        let length = corners.iter().map(|corner| local(corner).length()).fold(1e-12, f32::max);
        let beside = |at: Vec3| at.with_y(at.y.min(0.0)).length();
        let radius = corners.iter().map(|corner| beside(local(corner))).fold(0.0, f32::max);
        let sheet =
            Sheet { first: self.corners.len() as u32, count: corners.len() as u32, columns };
        self.corners
            .extend(corners.iter().map(|corner| Corner { at: local(corner) / length, ..*corner }));
        organ.form = Form::Sheet(sheet);
        organ.length = length;
        organ.radii = [radius; 2];
    }
}

/// If `organ` is a sheet, adds its corners at `t` between two of its forms to `out`. A corner that
/// only one form has comes out of, or goes into, the corner before it.
pub fn blend_sheet(
    organ: &mut Organ,
    (from, from_skeleton): (&Organ, &Skeleton),
    (to, to_skeleton): (&Organ, &Skeleton),
    t: f32,
    out: &mut Vec<Corner>,
) {
    let Form::Sheet(sheet) = &mut organ.form else { return };
    let earlier = from_skeleton.corners_of(from);
    let later = to_skeleton.corners_of(to);
    // Corners are multiples of a length that is itself being blended.
    let t = t * to.length / (from.length + t * (to.length - from.length)).max(1e-20);
    sheet.first = out.len() as u32;
    let mut push = |id, start: Vec3, end: Vec3| out.push(Corner { id, at: start.lerp(end, t) });
    if earlier.iter().map(|corner| corner.id).eq(later.iter().map(|corner| corner.id)) {
        for (start, end) in earlier.iter().zip(later) {
            push(end.id, start.at, end.at);
        }
    } else {
        let index_of: HashMap<u64, usize> =
            earlier.iter().zip(0..).map(|(corner, index)| (corner.id, index)).collect();
        let kept: HashSet<u64> = later.iter().map(|corner| corner.id).collect();
        let gone_from =
            |index: usize| earlier[index..].iter().take_while(|corner| !kept.contains(&corner.id));
        for gone in gone_from(0) {
            push(gone.id, gone.at, later[0].at);
        }
        let mut start = gone_from(0).last().unwrap_or(&earlier[0]).at;
        for corner in later {
            let Some(&was) = index_of.get(&corner.id) else {
                push(corner.id, start, corner.at);
                continue;
            };
            start = earlier[was].at;
            push(corner.id, start, corner.at);
            for gone in gone_from(was + 1) {
                start = gone.at;
                push(gone.id, start, corner.at);
            }
        }
    }
    sheet.count = out.len() as u32 - sheet.first;
}
