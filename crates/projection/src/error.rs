//! Why a frustum, viewport or camera cannot exist.

/// Why a frustum, viewport or camera cannot exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named value is NaN or infinite, or makes the matrix so.
    #[error("the {0} must be finite")]
    NotFinite(&'static str),
    /// The named pair of planes coincide.
    #[error("the {0} planes must differ")]
    EqualPlanes(&'static str),
    /// The near and far planes are on opposite sides of the eye, or one passes through it.
    #[error("the near and far planes must be on the same side of the eye, and not through it")]
    PlanesAroundEye,
    /// The far plane is the closer one.
    #[error("the far plane must be farther from the eye than the near plane")]
    FarBeforeNear,
    /// The field of view is not between 0 and 180 degrees.
    #[error("the field of view must be more than 0 and less than 180 degrees")]
    FieldOfView,
    /// The named value is zero or negative.
    #[error("the {0} must be positive")]
    NotPositive(&'static str),
    /// The eye is at the target, so there is no view direction.
    #[error("the eye and the target must differ")]
    EyeAtTarget,
    /// The up vector is zero or along the view direction.
    #[error("the up vector must not be zero or along the view direction")]
    UpAlongView,
}
