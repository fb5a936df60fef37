//! The prototypes that change from frame to frame, as they grow, flutter or follow the seasons. Each is posed and
//! meshed once, however many instances it has.

use std::borrow::Cow;
use std::sync::Arc;

use super::parallel::in_parallel;
use super::setup::Setup;
use crate::error::Result;
use crate::geometry::{Instances, Mesh, Prototype};
use crate::mesh::{Detail, Mesher, velocities};
use crate::pose::{Collision, Instant, Pose, PoseInputs, Weather, pose};
use crate::random::Key;
use crate::skeleton::Skeleton;

/// Poses the prototypes at one instant.
pub struct PrototypePoser<'a> {
    pub setup: &'a Setup,
    pub instant: Instant,
    pub weather: Vec<Option<Weather<'a>>>,
}

/// An earlier pose, and the seconds since then.
pub type Earlier<T> = Option<(T, f32)>;

impl Setup {
    /// Whether the prototype of this index in the library is made again for each frame.
    pub fn is_changing(&self, index: usize) -> bool {
        let library = self.prototypes();
        let number = library.drawn[index].species;
        let species = &self.species[number];
        let has_seasons = self.climate.calendar.is_some() && species.seasons.is_some();
        if index >= library.sprays {
            return self.has_changing_plants();
        }
        // The few leaves of a dying spray are not worth a flutter.
        let (own, living) =
            (index - library.first_spray(number), species.mesher.spray_shapes().len());
        let is_litter =
            own + species.mesher.looks().litter.len() >= species.mesher.count_spray_prototypes();
        has_seasons && !is_litter || self.climate.wind.is_some() && own < living
    }
}

impl<'a> PrototypePoser<'a> {
    pub fn new(setup: &'a Setup, instant: Instant) -> Self {
        Self { setup, instant, weather: setup.weather(instant) }
    }

    /// One of the library's shapes of whole plants.
    pub fn plant(&self, shape: usize) -> Result<Cow<'a, Skeleton>> {
        let library = self.setup.prototypes();
        let (species, kept) = &library.skeletons[shape];
        if !self.setup.has_changing_plants() {
            return Ok(Cow::Borrowed(kept));
        }
        let own = &self.setup.species[*species];
        let spray_shapes = own.mesher.spray_shapes();
        let growing = library.growth_at(shape, self.instant.growth_time);
        let keyframes = match growing {
            Some((growth, age)) => growth.keyframes(age)?,
            None => Pose { skeleton: Cow::Borrowed(kept), spray_shapes, ..Pose::default() },
        };
        let inputs = PoseInputs {
            instant: self.instant,
            has_leaves: true,
            weather: self.weather[*species].as_ref(),
            sags: true,
            key: library.key(shape),
            is_prototype: true,
            // A skeleton that has been kept has its foot already.
            foot: growing.and(Some(&own.foot)),
            any_slope: self.setup.any_slope.filter(|_| own.collision == Collision::Steering),
            ..PoseInputs::default()
        };
        Ok(pose(keyframes, &inputs).skeleton)
    }

    fn spray(&self, index: usize) -> Skeleton {
        let library = self.setup.prototypes();
        let species = library.drawn[index].species;
        let mesher = &self.setup.species[species].mesher;
        let shapes = self.weather[species].as_ref().and_then(|weather| weather.shapes.as_deref());
        mesher.spray_skeleton(
            index - library.first_spray(species),
            shapes.unwrap_or(mesher.spray_shapes()),
        )
    }

    fn prototype(&self, index: usize, earlier: Earlier<&Self>) -> Result<Prototype> {
        let library = self.setup.prototypes();
        let species = library.drawn[index].species;
        let (shape, detail) = if index < library.sprays {
            (None, Detail::FULL)
        } else {
            let (shape, detail) =
                library.drawn_at(index, &self.setup.species[species], self.instant.growth_time);
            (Some(shape), detail)
        };
        let skeleton = |poser: &Self| {
            shape.map_or_else(|| Ok(Cow::Owned(poser.spray(index))), |shape| poser.plant(shape))
        };
        let (mesh, instances) = draw(
            &self.setup.species[species].mesher,
            &*skeleton(self)?,
            || earlier.map(|(poser, seconds)| Ok((skeleton(poser)?, seconds))).transpose(),
            detail,
            (library.first_spray(species), Key(0)),
        )?;
        Ok(Prototype { species, mesh: Arc::new(mesh), instances })
    }

    /// The library's sprays as they are now.
    pub fn sprays(&self) -> Result<Vec<Prototype>> {
        let library = self.setup.prototypes();
        in_parallel((0..library.sprays).collect(), |index| {
            if self.setup.is_changing(index) {
                self.prototype(index, None)
            } else {
                Ok(library.drawn[index].clone())
            }
        })
    }

    /// The prototypes of a frame that has these instances. Changing plants that it does not use are left empty.
    pub fn all(
        &self,
        instances: &Instances,
        earlier: Earlier<Instant>,
    ) -> Result<Arc<[Prototype]>> {
        let library = self.setup.prototypes();
        if !(0..library.drawn.len()).any(|index| self.setup.is_changing(index)) {
            return Ok(library.drawn.clone());
        }
        let then = earlier.map(|(instant, seconds)| (Self::new(self.setup, instant), seconds));
        let earlier = then.as_ref().map(|(poser, seconds)| (poser, *seconds));
        let mut is_used: Vec<bool> =
            (0..library.drawn.len()).map(|index| index < library.sprays).collect();
        for &index in &instances.prototypes {
            is_used[index as usize] = true;
        }
        let prototypes =
            in_parallel(library.drawn.iter().enumerate().collect(), |(index, still)| {
                if !self.setup.is_changing(index) {
                    Ok(still.clone())
                } else if is_used[index] {
                    self.prototype(index, earlier)
                } else {
                    let mesh = Mesh { materials: still.mesh.materials.clone(), ..Mesh::default() };
                    Ok(Prototype {
                        species: still.species,
                        mesh: Arc::new(mesh),
                        instances: Instances::default(),
                    })
                }
            })?;
        Ok(prototypes.into())
    }
}

/// A skeleton's mesh and its instances, with their velocities. `sprays` has the index of its species' first prototype,
/// and the key that tells its instances from those of other plants.
pub fn draw<'a>(
    mesher: &Mesher,
    skeleton: &Skeleton,
    pose_earlier: impl FnOnce() -> Result<Earlier<Cow<'a, Skeleton>>> + Send,
    detail: Detail,
    (first_spray, key): (usize, Key),
) -> Result<(Mesh, Instances)> {
    let skeleton = mesher.drawn(skeleton, detail);
    // A scene of one plant would otherwise keep only one thread busy.
    let ((mut mesh, mut instances), earlier) = rayon::join(
        || (mesher.mesh(&skeleton, detail), mesher.instances(&skeleton, first_spray, key)),
        pose_earlier,
    );
    if let Some((before, seconds)) = earlier? {
        let before = mesher.drawn(&before, detail);
        (mesh.velocities, ()) = rayon::join(
            || velocities(mesher, &mesh, &skeleton, &before, seconds),
            || instances.measure_motion(&mesher.instances(&before, first_spray, key), seconds),
        );
    }
    Ok((mesh, instances))
}
