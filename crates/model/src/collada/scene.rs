//! The nodes of the visual scene, their transforms and their cameras.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::document::{Document, exactly, name_of, number};
use crate::angles::turn;
use crate::asset::{NodeDraft, TreeDraft};
use crate::error::Result;
use crate::report::Report;
use crate::xml::Element;
use crate::{Camera, Lens, limits};

pub(super) struct Scene<'a> {
    pub(super) draft: TreeDraft,
    /// The element of each node that the file has. Nodes that are added come after those.
    pub(super) elements: Vec<Element<'a>>,
    /// The node of each of those elements, by its index.
    pub(super) numbers: HashMap<usize, usize>,
}

impl<'a> Scene<'a> {
    pub(super) fn read(document: &Document<'a>, report: &mut Report) -> Result<Self> {
        let root = document.root;
        let wanted = root.child("scene").and_then(|scene| scene.child("instance_visual_scene")?.get("url"));
        let top = wanted
            .and_then(|url| document.find(&url, &["visual_scene"]))
            .or_else(|| root.below("visual_scene").next());
        // A file may be a library of meshes, with no scene to place them.
        let top = top.or(root.child("library_geometries")).unwrap_or(root);
        let elements: Vec<_> =
            [top].into_iter().chain(root.below("node")).take(limits::INSTANCES as usize + 1).collect();
        limits::check(elements.len() as u64, limits::INSTANCES, "or more nodes")?;
        let numbers: HashMap<_, _> =
            elements.iter().enumerate().map(|(node, element)| (element.index, node)).collect();

        let mut draft =
            TreeDraft { roots: vec![0], nodes: limits::room_for(elements.len())?, ..TreeDraft::default() };
        for (index, &element) in elements.iter().enumerate() {
            let (mut node, mut matrix) =
                (NodeDraft { name: name_of(element).into(), ..NodeDraft::default() }, DAffine3::IDENTITY);
            for child in element.children() {
                match child.name() {
                    "node" => node.children.extend(numbers.get(&child.index)),
                    "instance_node" => {
                        let shared = document.follow_or_warn(child, "url", &["node"], report);
                        node.children.extend(shared.and_then(|shared| numbers.get(&shared.index)));
                    }
                    "instance_camera" => draft.cameras.push(camera(document, child, element, index)),
                    _ => matrix *= transform(child)?,
                }
            }
            draft.nodes.push(NodeDraft { matrix: Some(matrix), ..node });
        }
        let metres = document
            .about("unit")
            .and_then(|unit| number(&unit.get("meter")?))
            .filter(|&metres| metres > 0.0);
        draft.nodes[0].matrix = metres.map(|metres| DAffine3::from_scale(DVec3::splat(metres)));
        for camera in &mut draft.cameras {
            camera.lens = camera.lens.clone().map(|lens| in_metres(lens, metres.unwrap_or(1.0)));
        }
        Ok(Self { draft, elements, numbers })
    }
}

/// Rows come first.
pub(super) fn matrix(rows: [f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(&rows).transpose())
}

/// The identity for an element that is not a transform.
fn transform(element: Element) -> Result<DAffine3> {
    let vector = |numbers: &[f64]| DVec3::from_slice(numbers);
    Ok(match element.name() {
        _ if element.text().is_empty() => DAffine3::IDENTITY,
        "matrix" => matrix(exactly(element)?),
        "translate" => DAffine3::from_translation(exactly(element)?.into()),
        "scale" => DAffine3::from_scale(exactly(element)?.into()),
        "rotate" => {
            let [x, y, z, degrees] = exactly(element)?;
            DAffine3::from_quat(turn(DVec3::new(x, y, z), degrees))
        }
        "lookat" => {
            let numbers: [f64; 9] = exactly(element)?;
            let (eye, back) =
                (vector(&numbers), (vector(&numbers) - vector(&numbers[3..])).normalize_or(DVec3::Z));
            let right = vector(&numbers[6..]).cross(back).normalize_or(back.any_orthonormal_vector());
            DAffine3::from_cols(right, back.cross(right), back, eye)
        }
        // RenderMan's: points slide along the second axis, until the first has turned by the angle.
        "skew" => {
            let numbers: [f64; 7] = exactly(element)?;
            let (turned, along) = (vector(&numbers[1..]), vector(&numbers[4..]).normalize_or_zero());
            let across = turned - along * turned.dot(along);
            let slope = turned.dot(along) / across.length();
            let shear = libm::tan(libm::atan(slope) + numbers[0].to_radians()) - slope;
            let shear = if shear.is_finite() { shear * along } else { DVec3::ZERO };
            let [x, y, z] = across.normalize_or_zero().to_array().map(|share| shear * share);
            DAffine3::from_mat3(DMat3::IDENTITY + DMat3::from_cols(x, y, z))
        }
        _ => DAffine3::IDENTITY,
    })
}

fn camera(document: &Document, instance: Element, owner: Element, node: usize) -> Camera {
    let camera = document.find(&instance.get("url").unwrap_or_default(), &["camera"]);
    let name = camera.and_then(|camera| camera.get("name")).unwrap_or_else(|| name_of(owner));
    let lens = camera
        .and_then(lens)
        .ok_or_else(|| format!("{}: its camera has no lens that can be used", owner.label()));
    Camera { name: name.into(), node, lens }
}

fn lens(camera: Element) -> Option<Lens> {
    let optics = camera.child("optics")?.child("technique_common")?.children().next()?;
    let value = |name| number(optics.child(name)?.text()).filter(|&value| value > 0.0);
    let (aspect, far) = (value("aspect_ratio").unwrap_or(1.0), value("zfar").unwrap_or(f64::INFINITY));
    if optics.name() == "orthographic" {
        let (half, near) =
            (value("ymag").or(value("xmag").map(|half| half / aspect))?, value("znear").unwrap_or(0.0));
        return (near < far && far.is_finite()).then_some(Lens::Orthographic {
            height: 2.0 * half,
            near,
            far,
        });
    }
    let upright = |wide: f64| 2.0 * libm::atan(libm::tan(wide.to_radians() / 2.0) / aspect).to_degrees();
    let (fov, near) = (value("yfov").or(value("xfov").map(upright))?, value("znear")?);
    (fov > 0.0 && fov < 180.0 && near < far).then_some(Lens::Perspective { fov, near, far })
}

fn in_metres(lens: Lens, unit: f64) -> Lens {
    match lens {
        Lens::Perspective { fov, near, far } => Lens::Perspective { fov, near: near * unit, far: far * unit },
        Lens::Orthographic { height, near, far } => {
            Lens::Orthographic { height: height * unit, near: near * unit, far: far * unit }
        }
    }
}
