//! A draw that owns its shader.

use nearplane_raster::{Coverage, Cull, Draw, Mesh};

use crate::glam::{DMat4, DVec4};

pub(crate) struct Item<'a, T> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) shader: T,
    pub(crate) matrix: DMat4,
    pub(crate) clip_plane: Option<DVec4>,
    pub(crate) cull: Cull,
    pub(crate) coverage: Coverage,
    pub(crate) width: f32,
    /// Whether data outputs see it.
    pub(crate) traced: bool,
}

impl<'a, T> Item<'a, T> {
    /// Something that is not part of the model.
    pub(crate) fn guide(mesh: &'a Mesh, shader: T, matrix: DMat4) -> Self {
        Self {
            mesh,
            shader,
            matrix,
            clip_plane: None,
            cull: Cull::None,
            coverage: Coverage::Opaque,
            width: 1.0,
            traced: false,
        }
    }

    pub(crate) fn map<U>(self, shader: impl FnOnce(T) -> U) -> Item<'a, U> {
        let Self { mesh, matrix, clip_plane, cull, coverage, width, traced, .. } = self;
        Item { mesh, shader: shader(self.shader), matrix, clip_plane, cull, coverage, width, traced }
    }
}

pub(crate) fn draws<'a, T>(items: &'a [Item<T>]) -> Vec<Draw<'a, T>> {
    let draw = |item: &'a Item<T>| {
        let mut draw = Draw::new(item.mesh, &item.shader, item.matrix);
        (draw.clip_plane, draw.cull, draw.coverage) = (item.clip_plane, item.cull, item.coverage);
        (draw.width, draw.traced) = (item.width, item.traced);
        draw
    };
    items.iter().map(draw).collect()
}
