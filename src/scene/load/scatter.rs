//! Sows a `Scatter(..)`: plants at random, by a density image, or by kernels.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::land::{Land, area_of, check_plant_counts};
use crate::ecology::{Area, Density, DensitySampler, Kernel, Site};
use crate::error::Result;
use crate::geometry::Terrain;
use crate::import::{Grid, Reader};
use crate::limits::grouped;
use crate::random::Key;
use crate::scene::ron::FieldPath;
use crate::scene::schema::plants::{KernelPattern, Scatter, ScatterPattern};
use crate::schema::Range;
use crate::sim::Seedling;

/// The places that are tried for one plant before it is given up.
const MAX_TRIES: u64 = 400;
/// If none of so many plants finds a place, the area is taken to have no room.
const TRIAL_PLANTS: usize = 100;
/// Kernel placement takes time in proportion to the plants and to the side of its grid.
const KERNEL_COUNTS: Range = Range { min: 0.0, max: 200_000.0, is_whole: true };
/// The size of the grid that a density is sampled on.
const CELLS_PER_PLANT: usize = 16;
const MIN_CELLS: usize = 1 << 16;
const MAX_CELLS: usize = 1 << 24;
/// Kernels need a finer grid, and one for each species.
const MAX_KERNEL_CELLS: usize = 1 << 22;
const ROOM_HELP: &str = "plants root only on the ground or on what they are `on`, outside props, where the mask is white, within their species' `slope`, `altitude` and `habitat`, and where a kernel leaves room";

pub fn sow(
    field: &FieldPath,
    scatter: &Scatter,
    land: &Land,
    key: Key,
    reader: &mut Reader,
) -> Result<Vec<Seedling>> {
    let mix = mix(field, scatter, land);
    let count = match scatter.pattern {
        ScatterPattern::Kernel(_) => field.held_to("count", scatter.count, KERNEL_COUNTS) as usize,
        _ => scatter.count as usize,
    };
    let mask = match &scatter.mask {
        Some(file) => Some(Grid::load(&field.file(file), &field.at("mask").place(), reader)?),
        None => None,
    };
    let Some(mix) = mix else { return Ok(Vec::new()) };
    let individuals = if scatter.instanced { 0 } else { count };
    if count == 0 || !check_plant_counts(field, individuals, count) {
        return Ok(Vec::new());
    }

    let bed = scatter.on.as_ref().and_then(|name| land.static_geometry.beds.get(name));
    if scatter.on.is_some() && bed.is_none() {
        // The mistake has been reported with the props.
        return Ok(Vec::new());
    }
    let terrain = bed.or(land.static_geometry.terrain.as_ref());
    let area = area_of(terrain, scatter.centre, scatter.size, scatter.round);
    let sower = Sower { scatter, land, bed, mix, mask, area, count, key };
    let seedlings = match &scatter.pattern {
        ScatterPattern::Random => sower.at_random(),
        ScatterPattern::Density { file } => {
            let place = field.at("pattern").at("file").place();
            let grid = Grid::load(&field.file(file), &place, reader)?;
            if !grid.values.iter().any(|&value| value > 0.0) {
                let error = place.error(format!("{file} is all black, so it places no plant"));
                return Err(error.help("paint it white where plants are to stand").into());
            }
            sower.by_density(&grid)
        }
        ScatterPattern::Kernel(pattern) => sower.by_kernels(pattern),
    };
    if seedlings.is_empty() {
        let error = field.place().error("there is no room for any of these plants");
        return Err(error.help(ROOM_HELP).into());
    }
    // A shortfall of up to 5% passes without a warning.
    if seedlings.len() < count - count / 20 {
        let message =
            format!("there is room for only {} of these plants", grouped(seedlings.len()));
        reader.warn([field.at("count").place().warning(message).help(ROOM_HELP)]);
    }
    Ok(seedlings)
}

/// One species of a mix.
struct Member {
    species: usize,
    /// The sum of the shares up to and with its own, from 0 to 1.
    cumulative_share: f64,
}

/// `None` means that an error has been reported.
fn mix(field: &FieldPath, scatter: &Scatter, land: &Land) -> Option<Vec<Member>> {
    let total: f64 = scatter.mix.values().sum();
    match &scatter.species {
        Some(name) if scatter.mix.is_empty() => {
            let species = land.find(&field.at("species"), name)?;
            Some(vec![Member { species, cumulative_share: 1.0 }])
        }
        None if total > 0.0 => {
            let mut members = Vec::new();
            let mut cumulative_share = 0.0;
            for (name, share) in &scatter.mix {
                cumulative_share += share / total;
                let species = land.find(&field.at("mix").at(name), name)?;
                members.push(Member { species, cumulative_share });
            }
            Some(members)
        }
        _ => {
            field.refuse(
                "this needs either `species` or `mix`",
                "write `species: \"oak\"`, or `mix: {\"oak\": 1, \"birch\": 3}`",
            );
            None
        }
    }
}

/// What the patterns share. A `member` is an index into `mix`.
struct Sower<'a> {
    scatter: &'a Scatter,
    land: &'a Land<'a>,
    /// The props that the plants root on, if they do not root on the ground.
    bed: Option<&'a Terrain>,
    mix: Vec<Member>,
    mask: Option<Grid>,
    area: Area,
    count: usize,
    key: Key,
}

impl Sower<'_> {
    fn draw_member(&self, key: Key) -> usize {
        let drawn = key.named("species").unit();
        let found = self.mix.iter().position(|member| drawn < member.cumulative_share);
        found.unwrap_or(self.mix.len() - 1)
    }

    /// Where a plant at this x and z has its root, if it can root there.
    fn root(&self, member: usize, at: Vec2) -> Option<Vec3> {
        if self.mask.as_ref().is_some_and(|mask| mask.weight_at(self.area.share_of(at)) < 0.5) {
            return None;
        }
        let ecology = &self.land.species[self.mix[member].species].ecology;
        self.land.static_geometry.root_on(self.bed, at, ecology)
    }

    /// From 0 to 1, at a root.
    fn suitability(&self, member: usize, root: Vec3) -> f32 {
        let ecology = &self.land.species[self.mix[member].species].ecology;
        self.land.static_geometry.suitability(root, ecology)
    }

    /// As [`Self::suitability`] at an x and z, and 0 where it cannot root.
    fn chance(&self, member: usize, at: Vec2) -> f32 {
        self.root(member, at).map_or(0.0, |root| self.suitability(member, root))
    }

    /// `turn` is a share of a whole turn.
    fn seedling(&self, member: usize, root: Vec3, turn: f32, key: Key) -> Seedling {
        let site = Site { root, turn: TAU * turn, key };
        Seedling {
            age: self.scatter.age.draw(key.named("age")) as f32,
            time: self.scatter.time.draw(key.named("time")),
            is_instanced: self.scatter.instanced,
            ..Seedling::new(self.mix[member].species, site)
        }
    }

    fn cells(&self) -> usize {
        (self.count * CELLS_PER_PLANT).clamp(MIN_CELLS, MAX_CELLS)
    }

    fn at_random(&self) -> Vec<Seedling> {
        let place = |index: usize| {
            let key = self.key.with(index as u64);
            let member = self.draw_member(key);
            // Each plant has a stream of its own, so asking for more keeps the first ones.
            let mut random = key.named("site").stream();
            let mut luck = key.named("habitat").stream();
            let root = (0..MAX_TRIES).find_map(|_| {
                let root = self.root(member, self.area.random_point(&mut random))?;
                (luck.unit() < self.suitability(member, root)).then_some(root)
            })?;
            Some(self.seedling(member, root, random.unit(), key))
        };
        if (0..self.count.min(TRIAL_PLANTS)).all(|index| place(index).is_none()) {
            return Vec::new();
        }
        (0..self.count).into_par_iter().filter_map(place).collect()
    }

    fn best_chance(&self, at: Vec2) -> f32 {
        (0..self.mix.len()).map(|member| self.chance(member, at)).fold(0.0, f32::max)
    }

    fn by_density(&self, grid: &Grid) -> Vec<Seedling> {
        let members = self.mix.len();
        let density = Density::new(self.area, self.cells(), |at| {
            self.best_chance(at) * grid.weight_at(self.area.share_of(at))
        });
        let points =
            if density.total() > 0.0 { density.diffuse(self.count, self.key) } else { Vec::new() };
        // A point that the drawn species does not take goes to the next. The one that it suits best always does.
        let place = |(index, at): (usize, Vec2)| {
            let key = self.key.with(index as u64);
            let drawn = self.draw_member(key);
            let needed = key.named("habitat").unit() * f64::from(self.best_chance(at));
            (0..members).find_map(|offset| {
                let member = (drawn + offset) % members;
                let root = self.root(member, at)?;
                let is_taken = f64::from(self.suitability(member, root)) > needed;
                is_taken.then(|| self.seedling(member, root, key.unit() as f32, key))
            })
        };
        points.into_par_iter().enumerate().filter_map(place).collect()
    }

    fn by_kernels(&self, pattern: &KernelPattern) -> Vec<Seedling> {
        let cells = (4 * self.cells()).min(MAX_KERNEL_CELLS);
        let sampler = |member: usize| {
            DensitySampler::new(Density::new(self.area, cells, |at| self.chance(member, at)))
        };
        let mut samplers: Vec<DensitySampler> = (0..self.mix.len()).map(sampler).collect();
        let mut random = self.key.stream();
        let mut seedlings = Vec::new();
        for index in 0..self.count {
            let key = self.key.with(index as u64);
            let member = self.draw_member(key);
            let mut points = (0..MAX_TRIES).map_while(|_| samplers[member].draw(&mut random));
            // A cell may reach past the end of the habitat.
            let is_habitable = |root: &Vec3| self.suitability(member, *root) > 0.0;
            let Some(root) = points.find_map(|at| self.root(member, at).filter(is_habitable))
            else {
                continue;
            };
            for (other, sampler) in samplers.iter_mut().enumerate() {
                let strength = if other == member { pattern.own } else { pattern.others };
                sampler.apply(Kernel { radius: pattern.radius, strength }, root.xz());
            }
            seedlings.push(self.seedling(member, root, random.unit(), key));
        }
        seedlings
    }
}
