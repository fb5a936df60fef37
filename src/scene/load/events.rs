//! Loads a scene's `events`.

use super::land::Land;
use crate::scene::schema::events::Event;
use crate::sim::Clearing;

pub fn clearing(event: &Event, land: &Land) -> Clearing {
    let Event::Clear(clear) = event;
    Clearing { time: clear.time, area: land.area(clear.centre, clear.size, clear.round) }
}
