//! A skeleton's stems as limbs: chains that each leave the side of another.

use glam::{Vec3, Vec4};

use super::stamp::SMALLEST;
use super::subdivide::Point;
use crate::skeleton::{Form, Organ};

pub struct Limb {
    /// One at its base and one at each tip: the distance from the base, the values there, and the organ.
    stations: Vec<(f32, Point, u32)>,
    /// The limbs that leave it, each with the distance at which it does.
    pub forks: Vec<(usize, f32)>,
    pub is_root: bool,
}

/// A cross-section of a limb.
#[derive(Clone, Copy)]
pub struct Section {
    pub point: Point,
    pub owner: u32,
}

impl Section {
    pub fn radius(&self) -> f32 {
        self.point.1.w
    }
}

impl Limb {
    pub fn length(&self) -> f32 {
        self.stations[self.stations.len() - 1].0
    }

    pub fn joints(&self) -> impl Iterator<Item = f32> {
        self.stations.iter().map(|station| station.0)
    }

    pub fn section(&self, distance: f32) -> Section {
        let after =
            self.stations.partition_point(|it| it.0 < distance).clamp(1, self.stations.len() - 1);
        let [(start, from, _), (end, to, owner)] = [self.stations[after - 1], self.stations[after]];
        let share = ((distance - start) / (end - start).max(SMALLEST)).clamp(0.0, 1.0);
        Section { point: from * (1.0 - share) + to * share, owner }
    }

    /// Its course over a radius to either side.
    pub fn heading(&self, distance: f32) -> Vec3 {
        let reach = self.section(distance).radius().max(1e-4 * self.length());
        let [back, ahead] =
            [-reach, reach].map(|offset| self.section(distance + offset).point.at());
        (ahead - back).normalize_or(Vec3::Y)
    }
}

/// The limbs of the round stems that are at least `thinnest` in radius, parents first, and which
/// organs they stand for. `v` is the texture's at each stem's base and tip.
pub fn find(
    organs: &[Organ],
    thinnest: f32,
    v: impl Fn(usize) -> [f32; 2],
) -> (Vec<Limb>, Vec<bool>) {
    let radius = |organ: &Organ| organ.radii[0].max(organ.radii[1]);
    let is_stout = |organ: &Organ| {
        matches!(organ.form, Form::Tube(profile) if profile.contours == [0; 2])
            && radius(organ) >= thinnest.max(SMALLEST)
    };
    let taken: Vec<bool> = organs.iter().map(is_stout).collect();
    // The stem that each grows from, past any of no length, and the one that carries each on.
    let (mut bearers, mut heirs) =
        (vec![None::<usize>; organs.len()], vec![None::<usize>; organs.len()]);
    for (index, organ) in organs.iter().enumerate().filter(|(index, _)| taken[*index]) {
        let slack = 0.5 * radius(organ) + 1e-5 * organ.base.abs().max_element();
        let parent = organ
            .parent()
            .filter(|&it| taken[it] && organs[it].end().distance(organ.base) <= slack);
        bearers[index] =
            parent.and_then(|it| if organs[it].length > SMALLEST { Some(it) } else { bearers[it] });
        if let Some(bearer) = bearers[index].filter(|_| organ.length > SMALLEST) {
            let claim = |it: usize| (organs[it].continues, radius(&organs[it]));
            heirs[bearer] =
                heirs[bearer].filter(|&heir| claim(heir) >= claim(index)).or(Some(index));
        }
    }

    let (mut limbs, mut places) = (Vec::<Limb>::new(), vec![(0, 0.0); organs.len()]);
    for (index, organ) in
        organs.iter().enumerate().filter(|(index, organ)| taken[*index] && organ.length > SMALLEST)
    {
        let station = |distance: f32, end: usize, radius: f32| {
            let at = if end == 0 { organ.base } else { organ.end() };
            (
                distance,
                Point(at.extend(v(index)[end]), Vec4::from((organ.colour, radius))),
                index as u32,
            )
        };
        let (limb, distance) = match bearers[index] {
            Some(bearer) if heirs[bearer] == Some(index) => places[bearer],
            bearer => {
                let new = limbs.len();
                bearer
                    .into_iter()
                    .for_each(|it| limbs[places[it].0].forks.push((new, places[it].1)));
                let stations = vec![station(0.0, 0, organ.radii[0])];
                limbs.push(Limb { stations, forks: Vec::new(), is_root: bearer.is_none() });
                (new, 0.0)
            }
        };
        places[index] = (limb, distance + organ.length);
        limbs[limb].stations.push(station(places[index].1, 1, organ.radii[1]));
    }
    (limbs, taken)
}
