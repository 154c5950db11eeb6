//! A plane that cuts a scene open, and how it is written.

use std::fmt;
use std::str::FromStr;

use crate::glam::{DVec3, DVec4};
use crate::{Error, Scene};

const AXES: [char; 3] = ['x', 'y', 'z'];

/// A plane, with all beyond it cut away. A closed solid gets a flat cap, and an open mesh shows its inside.
///
/// It is parsed from text, and displays as it:
///
/// | Text | Cuts away |
/// |---|---|
/// | `+x=0.25` | x above 0.25 |
/// | `-y=3` | y below 3 |
/// | `-y=40%` | The lowest 40% of the scene's [bounds](Scene::bounds) |
/// | `1,1,0=2` | x + y above 2 |
///
/// ```
/// use nearplane_render::{Section, Settings, glam::DVec3};
///
/// let mut settings = Settings::default();
/// settings.section = Some("-y=3".parse()?);
/// assert_eq!(settings.section, Some(Section::new(DVec3::NEG_Y, -3.0)?));
/// # Ok::<(), nearplane_render::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    normal: DVec3,
    place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Offset(f64),
    /// Along the normal; along a negative axis, as that axis' coordinate rises.
    Percent(f64),
}

impl Section {
    /// Cuts away each point `p` with `normal · p > offset`, in the files' own coordinates.
    ///
    /// # Errors
    ///
    /// If the normal is zero, or a number is not finite.
    pub fn new(normal: DVec3, offset: f64) -> Result<Self, Error> {
        if normal.try_normalize().is_none() || !(offset / normal.length()).is_finite() {
            return Err(Error::Argument(
                "a section needs finite numbers, and a normal that is not zero".into(),
            ));
        }
        Ok(Self { normal, place: Place::Offset(offset) })
    }

    /// Its normal and its offset in a scene, as [`new`](Self::new) takes them.
    pub fn plane(&self, scene: &Scene) -> (DVec3, f64) {
        let offset = match self.place {
            Place::Offset(offset) => offset,
            Place::Percent(percent) => {
                let (stage, ahead) = (scene.stage(), self.normal * self.sign());
                let (low, high) = (-stage.support(-ahead), stage.support(ahead));
                (low + (high - low) * (percent / 100.0)) * self.sign()
            }
        };
        (self.normal, offset)
    }

    /// The height of a point above it, toward the side that is kept.
    pub(crate) fn heights(&self, scene: &Scene) -> DVec4 {
        let (normal, offset) = self.plane(scene);
        (-normal).extend(offset) / normal.length()
    }

    fn sign(&self) -> f64 {
        if DVec3::AXES.contains(&-self.normal) { -1.0 } else { 1.0 }
    }
}

impl FromStr for Section {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fault = |cause: &str| {
            Error::Argument(format!(
                "the section {text:?} {cause}; write it as +x=0.25, -y=50% or NX,NY,NZ=D"
            ))
        };
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let (side, level) = text.split_once('=').ok_or_else(|| fault("has no ="))?;

        let side = side.trim().to_ascii_lowercase();
        let (sign, name) = match side.strip_prefix('-') {
            Some(name) => (-1.0, name),
            None => (1.0, side.strip_prefix('+').unwrap_or(&side)),
        };
        let numbers: Option<Vec<f64>> = side.split(',').map(number).collect();
        let (normal, sign) = match (AXES.iter().position(|&axis| name.chars().eq([axis])), numbers.as_deref())
        {
            (Some(axis), _) => (DVec3::AXES[axis] * sign + 0.0, sign),
            (_, Some(&[x, y, z])) => (DVec3::new(x, y, z), 1.0),
            _ => return Err(fault("starts with neither an axis nor three numbers")),
        };

        if let Some(percent) = level.trim().strip_suffix('%') {
            let percent = number(percent).filter(|percent| (0.0..=100.0).contains(percent));
            let place = Place::Percent(percent.ok_or_else(|| fault("is not from 0% to 100%"))?);
            return Ok(Self { place, ..Self::new(normal, 0.0)? });
        }
        Self::new(normal, sign * number(level).ok_or_else(|| fault("does not end in a finite number"))?)
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DVec3::AXES.iter().position(|&axis| axis == self.normal * self.sign()) {
            Some(axis) => write!(f, "{}{}", if self.sign() < 0.0 { '-' } else { '+' }, AXES[axis])?,
            None => write!(f, "{},{},{}", self.normal.x, self.normal.y, self.normal.z)?,
        }
        match self.place {
            Place::Offset(offset) => write!(f, "={}", offset * self.sign() + 0.0),
            Place::Percent(percent) => write!(f, "={percent}%"),
        }
    }
}
