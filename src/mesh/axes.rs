//! Finds a skeleton's axes, each a chain of stems that becomes one tube.

use super::bark::Wrap;
use super::stamp::SMALLEST;
use super::station::Station;
use super::{Detail, tube};
use crate::random::Key;
use crate::skeleton::{Form, Looks, Organ, Skeleton};

const NONE: u32 = u32::MAX;
/// In pixels: the least distance between rings, and the radius below which an axis is left out.
const SPAN: f32 = 10.0;
const THINNEST: f32 = 0.14;

pub struct Axes<'a> {
    organs: &'a [Organ],
    /// The stem that continues each stem.
    next: Vec<u32>,
    axes: Vec<Axis>,
    /// The least distance between rings.
    span: f32,
}

struct Axis {
    first: u32,
    segments: usize,
    length: f32,
    /// The greatest along it.
    radius: f32,
    sides: u32,
    has_contour: bool,
    /// Below its parent's by chance, so that axes of one thickness are left out a few at a time, outer ones first.
    standing: f32,
}

impl<'a> Axes<'a> {
    /// Stems that are `covered` by a skin are left out.
    pub fn new(skeleton: &'a Skeleton, looks: &Looks, detail: Detail, covered: &[bool]) -> Self {
        let organs = &skeleton.organs;
        let (mut next, mut axes) = (vec![NONE; organs.len()], Vec::new());
        let (mut axis_of, mut thickest) = (vec![NONE; organs.len()], 0f32);
        for (index, organ) in organs.iter().enumerate() {
            let Form::Tube(profile) = organ.form else { continue };
            if covered.get(index) == Some(&true) {
                thickest = thickest.max(organ.radii[0]);
                continue;
            }
            // Between two steps a gap may be closing, and the tube must not bridge it.
            let slack =
                0.1 * organ.radii[0] + 1e-5 * (organ.base.abs().max_element() + organ.length);
            let is_joined =
                |parent: usize| organs[parent].end().distance_squared(organ.base) <= slack * slack;
            match organ.parent().filter(|&parent| {
                organ.continues
                    && axis_of[parent] != NONE
                    && next[parent] == NONE
                    && is_joined(parent)
            }) {
                Some(parent) => (next[parent], axis_of[index]) = (index as u32, axis_of[parent]),
                None => {
                    let bearer =
                        organ.parent().and_then(|parent| axes.get(axis_of[parent] as usize));
                    let chance = 0.85 + 0.15 * Key(organ.id).with(2).unit() as f32;
                    let standing =
                        bearer.map_or(1.25, |axis: &Axis| (axis.standing * chance).max(0.5));
                    axis_of[index] = axes.len() as u32;
                    axes.push(Axis {
                        first: index as u32,
                        segments: 0,
                        length: 0.0,
                        radius: 0.0,
                        sides: 0,
                        has_contour: false,
                        standing,
                    });
                }
            }
            let (axis, radius) =
                (&mut axes[axis_of[index] as usize], organ.radii[0].max(organ.radii[1]));
            axis.segments += usize::from(organ.length > SMALLEST && radius > 0.0);
            axis.length += organ.length;
            axis.sides = axis.sides.max(profile.sides.into());
            axis.has_contour |= profile.contours != [0; 2];
            axis.radius = axis.radius.max(radius);
            thickest = thickest.max(radius);
        }
        for axis in &mut axes {
            let radius = axis.radius;
            let by_thickness =
                (looks.stems.sides as f32 * (radius / thickest).sqrt()).round() as u32;
            axis.sides = match (detail.is_shade, axis.sides) {
                (true, _) if !axis.has_contour => 3,
                (_, 0) => by_thickness.max(3),
                (_, asked) => asked,
            };
            if detail.pixel > 0.0 {
                axis.sides = axis.sides.min((2.5 * radius / detail.pixel) as u32).max(3);
                let spans = (axis.length / (SPAN * detail.pixel)) as usize + 1;
                axis.segments = if radius * axis.standing < THINNEST * detail.pixel {
                    0
                } else {
                    axis.segments.min(spans)
                };
            }
            // Mirrored bark needs an even number of sides.
            if Wrap::of(&looks.stems) == Wrap::Mirrored
                && tube::is_domed(axis.sides)
                && !axis.has_contour
            {
                axis.sides = axis.sides.next_multiple_of(2);
            }
        }
        axes.retain(|axis| axis.segments > 0);
        Self { organs, next, axes, span: SPAN * detail.pixel }
    }

    /// About how many vertices and triangles the tubes have.
    pub fn size(&self) -> (usize, usize) {
        self.axes.iter().fold((0, 0), |(vertices, triangles), axis| {
            let (rings, sides) =
                (axis.segments + 1 + usize::from(tube::is_domed(axis.sides)), axis.sides as usize);
            (vertices + rings * (sides + 1) + 2, triangles + 2 * rings * sides)
        })
    }

    /// Gives `visit` each axis's stations, its sides, and whether it has a contour.
    pub fn for_each(&self, mut visit: impl FnMut(&mut [Station], u32, bool)) {
        let mut stations = Vec::new();
        for axis in &self.axes {
            self.find_stations(axis, &mut stations);
            visit(&mut stations, axis.sides, axis.has_contour);
        }
    }

    /// One at the base and one at each tip. A step in the radius at a joint gets a second.
    fn find_stations(&self, axis: &Axis, stations: &mut Vec<Station<'a>>) {
        stations.clear();
        let mut next = axis.first;
        // The length since the last station. Unlike the distance, it stays the same as the wind bends the axis.
        let mut spanned = 0.0;
        while let Some(stem) = self.organs.get(next as usize) {
            let index = next;
            next = self.next[index as usize];
            if stem.length <= SMALLEST {
                continue;
            }
            let base = Station {
                at: stem.base,
                distance: 0.0,
                radius: stem.radii[0],
                stem,
                index,
                v: 0.0,
                u_scale: 1.0,
                colour: stem.colour,
                is_base: true,
            };
            let last = stations.last().copied();
            spanned += stem.length;
            if last.is_some() && next != NONE && spanned < self.span {
                continue;
            }
            spanned = 0.0;
            match last {
                Some(_) if self.span > 0.0 => {}
                Some(last) if (last.radius - base.radius).abs() <= 0.01 * base.radius => {}
                Some(last) => stations.push(Station {
                    at: last.at,
                    distance: last.distance,
                    v: last.v,
                    ..base
                }),
                None => stations.push(base),
            }
            let (at, from) = (stem.end(), last.unwrap_or(base));
            let distance = from.distance + at.distance(from.at);
            stations.push(Station {
                at,
                distance,
                radius: stem.radii[1],
                v: distance,
                is_base: false,
                ..base
            });
        }
    }
}
