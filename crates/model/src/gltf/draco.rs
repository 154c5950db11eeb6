//! `KHR_draco_mesh_compression`. Each stream is decoded into a buffer with accessors of its own, and
//! the rest of the reader sees a plain file.

use std::collections::HashMap;
use std::path::Path;

use gltf_json::accessor::{ComponentType, GenericComponentType, Type};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Index};
use rayon::prelude::*;

use super::data::Buffers;
use super::document::{Document, item, plain, valid};
use crate::draco::{self, Stream};
use crate::error::{Fault, Result};
use crate::limits;
use crate::report::Report;

/// What a primitive asks of a stream. Those that ask the same share the answer.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    view: usize,
    attributes: Vec<Wanted>,
    /// Bounds the points and the faces, by what its accessors say.
    most: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Wanted {
    semantic: Semantic,
    id: u32,
    accessor: usize,
}

/// The bytes of each attribute's floats, and of the indices.
struct Answer {
    points: usize,
    attributes: Vec<Vec<u8>>,
    indices: Vec<u8>,
}

pub(super) fn expand(
    document: &mut Document,
    buffers: &mut Buffers,
    file: &Path,
    report: &mut Report,
) -> Result<()> {
    let place = |[mesh, k]: [usize; 2]| format!("meshes[{mesh}].primitives[{k}]");
    let (mut work, mut numbers) = (Vec::<(Request, Vec<[usize; 2]>)>::new(), HashMap::new());
    for (mesh, json) in document.meshes.iter().enumerate() {
        for (k, primitive) in json.primitives.iter().enumerate() {
            let request =
                request(primitive, document, buffers).map_err(|fault| fault.at(place([mesh, k])))?;
            let Some(request) = request else { continue };
            let number = *numbers.entry(request.clone()).or_insert(work.len());
            work.extend((number == work.len()).then(|| (request, Vec::new())));
            work[number].1.push([mesh, k]);
        }
    }
    let claimed = work.iter().map(|(request, _)| request.most).sum();
    limits::check(claimed, 8 * draco::most_items(buffers.held()), "items in its Draco data")?;

    let answers: Vec<_> = work.par_iter().map(|(request, _)| answer(request, document, buffers)).collect();
    for ((request, users), answer) in work.into_iter().zip(answers) {
        let has_data = |wanted: &Wanted| document.accessors[wanted.accessor].buffer_view.is_some();
        match answer.map_err(|fault| fault.at(place(users[0]))) {
            Ok(answer) => install(&request, answer, &users, document, buffers),
            Err(fault) if !request.attributes.iter().all(has_data) => return Err(fault),
            Err(fault) => report.warn(file, format_args!("{}; its plain copy is drawn", fault.detail())),
        }
    }
    Ok(())
}

fn request(primitive: &Primitive, document: &Document, buffers: &Buffers) -> Result<Option<Request>> {
    let extensions = plain(&primitive.extensions);
    let Some(json) = extensions.get("KHR_draco_mesh_compression") else { return Ok(None) };
    let view =
        json["bufferView"].as_u64().ok_or_else(|| Fault::malformed("its Draco data has no bufferView"))?;
    let count = |index: Index<Accessor>| {
        item(&document.accessors, index.value(), "accessors").map(|json| json.count.0)
    };
    let (mut attributes, mut claimed) = (Vec::new(), primitive.indices.map_or(Ok(0), count)? / 3);
    for (semantic, &accessor) in &primitive.attributes {
        let Valid(semantic) = semantic else { continue };
        if let Some(id) = json["attributes"][semantic.to_string()].as_u64() {
            claimed = claimed.max(count(accessor)?);
            attributes.push(Wanted { semantic: semantic.clone(), id: id as u32, accessor: accessor.value() });
        }
    }
    // Exporters count before the encoder splits and merges points, so this leaves some slack.
    let length = buffers.view(document, view as usize).map_or(0, |(_, range)| range.len());
    let most = (claimed.saturating_mul(2).saturating_add(4 * length as u64)).min(draco::most_items(length));
    Ok((!attributes.is_empty()).then_some(Request { view: view as usize, attributes, most }))
}

fn answer(request: &Request, document: &Document, buffers: &Buffers) -> Result<Answer> {
    let (buffer, range) = buffers.view(document, request.view)?;
    let stream = draco::decode(&buffer[range], request.most)?;
    let attribute = |wanted: &Wanted| attribute(&stream, wanted, &document.accessors[wanted.accessor]);
    let mut indices = limits::room_for(12 * stream.num_faces())?;
    indices.extend(draco::corners(&stream).flat_map(u32::to_le_bytes));
    let attributes = request.attributes.iter().map(attribute).collect::<Result<_>>()?;
    Ok(Answer { points: stream.num_points(), attributes, indices })
}

fn attribute(stream: &Stream, Wanted { semantic, id, .. }: &Wanted, accessor: &Accessor) -> Result<Vec<u8>> {
    let missing =
        || Fault::malformed(format!("its Draco data has no attribute {id} for {}", semantic.to_string()));
    let attribute = stream.attribute_by_unique_id(*id).ok_or_else(missing)?;
    let width = valid(&accessor.type_, "type")?.multiplicity();
    let values = draco::floats(stream, attribute, width, accessor.normalized)?;
    Ok(values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

fn install(
    request: &Request,
    answer: Answer,
    users: &[[usize; 2]],
    document: &mut Document,
    buffers: &mut Buffers,
) {
    let mut add = |like: usize, bytes: Vec<u8>, count: usize, component| {
        let mut view = document.buffer_views[request.view].clone();
        view.byte_stride = None;
        buffers.adopt(&mut view, bytes);
        let mut accessor = document.accessors[like].clone();
        accessor.buffer_view = Some(Index::push(&mut document.buffer_views, view));
        (accessor.byte_offset, accessor.count, accessor.normalized) = (None, count.into(), false);
        accessor.component_type = Valid(GenericComponentType(component));
        if component == ComponentType::U32 {
            (accessor.type_, accessor.sparse) = (Valid(Type::Scalar), None);
        }
        Index::push(&mut document.accessors, accessor)
    };
    let corners = answer.indices.len() / 4;
    let indices = (corners > 0)
        .then(|| add(request.attributes[0].accessor, answer.indices, corners, ComponentType::U32));
    let attributes: Vec<_> = (request.attributes.iter().zip(answer.attributes))
        .map(|(wanted, bytes)| {
            (Valid(wanted.semantic.clone()), add(wanted.accessor, bytes, answer.points, ComponentType::F32))
        })
        .collect();
    for &[mesh, k] in users {
        let primitive = &mut document.meshes[mesh].primitives[k];
        primitive.attributes.extend(attributes.iter().cloned());
        // Faces come out as a list, whatever the mode says. Without any, it is a point cloud.
        primitive.mode = Valid(if indices.is_some() { Mode::Triangles } else { Mode::Points });
        primitive.indices = indices;
    }
}
