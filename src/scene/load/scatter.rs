//! `Scatter(..)`: plants at random, by a density image, or by kernels.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use serde::Deserialize;

use super::planting::{Land, Spread, area, check_numbers};
use crate::ecology::{Density, DensitySampler, Kernel, Site};
use crate::error::Result;
use crate::import::Grid;
use crate::import::Reader;
use crate::limits::{self, grouped};
use crate::random::Key;
use crate::scene::ron::document::Field;
use crate::sim::Seedling;

/// Places that are tried for one plant before it is given up.
const TRIES: u64 = 400;
/// Kernel placement takes time in proportion to the plants and to the side of its grid.
const MAX_BY_KERNEL: usize = 200_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scatter {
    species: Option<String>,
    #[serde(default)]
    mix: BTreeMap<String, f64>,
    count: f64,
    #[serde(default)]
    pub centre: [f32; 2],
    size: Option<[f32; 2]>,
    #[serde(default)]
    round: bool,
    pub seed: Option<u64>,
    #[serde(default)]
    age: Spread,
    #[serde(default)]
    time: Spread,
    #[serde(default)]
    instanced: bool,
    mask: Option<String>,
    #[serde(default)]
    pattern: Pattern,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
enum Pattern {
    #[default]
    Random,
    Density {
        file: String,
    },
    /// The factors by which a plant changes the chances of its own species, and of the others.
    Kernel {
        radius: f32,
        own: f32,
        others: Option<f32>,
    },
}

impl Scatter {
    pub fn first_species(&self) -> &str {
        self.species.as_ref().or(self.mix.keys().next()).map_or("", String::as_str)
    }

    /// Each species, with the shares up to its own. It is empty if an error has been reported.
    fn shares(&self, field: &Field, land: &Land) -> Vec<(usize, f64)> {
        let total: f64 = self
            .mix
            .iter()
            .map(|(name, &share)| field.at("mix").at(name).not_negative(share))
            .sum();
        let mut sum = 0.0;
        let mixed = self.mix.iter().map(|(name, share)| {
            sum += share / total;
            Some((land.find(&field.at("mix").at(name), name)?, sum))
        });
        match &self.species {
            Some(name) if self.mix.is_empty() => {
                land.find(&field.at("species"), name).map(|species| vec![(species, 1.0)])
            }
            None if total > 0.0 => mixed.collect(),
            _ => {
                field.refuse(
                    "this needs either `species` or `mix`",
                    "write `species: \"oak\"`, or `mix: {\"oak\": 1, \"birch\": 3}`",
                );
                None
            }
        }
        .unwrap_or_default()
    }

    pub fn sow(
        &self,
        field: &Field,
        land: &Land,
        key: Key,
        reader: &mut Reader,
    ) -> Result<Vec<Seedling>> {
        let (shares, area) = (
            self.shares(field, land),
            area(field, self.centre, self.size, self.round, land.static_geometry),
        );
        let count = field.at("count").count(
            self.count,
            0..=if matches!(self.pattern, Pattern::Kernel { .. }) {
                MAX_BY_KERNEL
            } else {
                limits::PLANTS
            },
        );
        let (age, time) =
            (self.age.checked(&field.at("age")), self.time.checked(&field.at("time")));
        let mask = self
            .mask
            .as_ref()
            .map(|file| {
                Grid::load(&field.document.source.sibling(file), &field.at("mask").place(), reader)
            })
            .transpose()?;
        if count == 0
            || shares.is_empty()
            || !check_numbers(field, if self.instanced { 0 } else { count }, count)
        {
            return Ok(Vec::new());
        }
        let pick = |key: Key| {
            shares
                .iter()
                .position(|share| key.named("species").unit() < share.1)
                .unwrap_or(shares.len() - 1)
        };
        let root = |pick: usize, at: Vec2| {
            let is_open = mask.as_ref().is_none_or(|mask| mask.weight_at(area.share_of(at)) >= 0.5);
            is_open
                .then(|| land.static_geometry.root_at(at, &land.species[shares[pick].0].ecology))?
        };
        let seedling = |pick: usize, root: Vec3, turn: f32, key: Key| Seedling {
            age: age(key.named("age")) as f32,
            time: time(key.named("time")),
            is_instanced: self.instanced,
            ..Seedling::new(shares[pick].0, Site { root, turn: TAU * turn, key })
        };
        let cells = (count * 16).clamp(1 << 16, 1 << 24);

        let seedlings: Vec<Seedling> = match &self.pattern {
            Pattern::Random => {
                let place = |index: usize| {
                    let (key, pick) = (key.with(index as u64), pick(key.with(index as u64)));
                    // Each plant has a stream of its own, so asking for more keeps the first ones.
                    let mut random = key.named("site").stream();
                    let root =
                        (0..TRIES).find_map(|_| root(pick, area.random_point(&mut random)))?;
                    Some(seedling(pick, root, random.unit(), key))
                };
                // Where there is no room at all, that is found out soon.
                let has_room = (0..count.min(100)).any(|index| place(index).is_some());
                (0..if has_room { count } else { 0 }).into_par_iter().filter_map(place).collect()
            }
            Pattern::Density { file } => {
                let named = field.at("pattern").at("file");
                let grid =
                    Grid::load(&field.document.source.sibling(file), &named.place(), reader)?;
                if !grid.values.iter().any(|&value| value > 0.0) {
                    return Err(named
                        .place()
                        .error(format!("{file} is all black, so it places no plant"))
                        .help("paint it white where plants are to stand")
                        .into());
                }
                let is_open = |at: Vec2| (0..shares.len()).any(|pick| root(pick, at).is_some());
                let density = Density::new(area, cells, |at| {
                    if is_open(at) { grid.weight_at(area.share_of(at)) } else { 0.0 }
                });
                let points =
                    if density.total() > 0.0 { density.diffuse(count, key) } else { Vec::new() };
                let place = |(index, at): (usize, Vec2)| {
                    let key = key.with(index as u64);
                    (0..shares.len()).map(|k| (pick(key) + k) % shares.len()).find_map(|pick| {
                        Some(seedling(pick, root(pick, at)?, key.unit() as f32, key))
                    })
                };
                points.into_par_iter().enumerate().filter_map(place).collect()
            }
            &Pattern::Kernel { radius, own, others } => {
                let (pattern, mut random) = (field.at("pattern"), key.stream());
                let radius = pattern.at("radius").positive(radius) as f32;
                let [own, others] =
                    [("own", own), ("others", others.unwrap_or(1.0))].map(|(name, factor)| {
                        Kernel {
                            radius,
                            strength: pattern.at(name).number(factor, 0.0..=1000.0) as f32,
                        }
                    });
                let urn = |pick: usize| {
                    DensitySampler::new(Density::new(area, (4 * cells).min(1 << 22), |at| {
                        root(pick, at).is_some().into()
                    }))
                };
                let mut urns: Vec<DensitySampler> = (0..shares.len()).map(urn).collect();
                let place = |key: Key| {
                    let pick = pick(key);
                    let root = (0..TRIES)
                        .map_while(|_| urns[pick].draw(&mut random))
                        .find_map(|at| root(pick, at))?;
                    urns.iter_mut().enumerate().for_each(|(index, urn)| {
                        urn.apply(if index == pick { own } else { others }, root.xz())
                    });
                    Some(seedling(pick, root, random.unit(), key))
                };
                (0..count as u64).map(|index| key.with(index)).filter_map(place).collect()
            }
        };
        let help = "plants root only on the ground, outside props, where the mask is white, within their species' `slope` and `altitude`, and where a kernel leaves room";
        if seedlings.is_empty() {
            return Err(field
                .place()
                .error("there is no room for any of these plants")
                .help(help)
                .into());
        } else if seedlings.len() < count - count / 20 {
            reader.warn([field
                .at("count")
                .place()
                .warning(format!(
                    "there is room for only {} of these plants",
                    grouped(seedlings.len())
                ))
                .help(help)]);
        }
        Ok(seedlings)
    }
}
