//! The extensions that are read, and how fully.

/// Read in full.
const SUPPORTED: &[&str] = &[
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_texture_dds",
];

/// Read, but drawn only in part or in other terms.
const APPROXIMATED: &[&str] =
    &["KHR_animation_pointer", "KHR_materials_pbrSpecularGlossiness", "KHR_materials_transmission"];

/// Whether a file may require it.
pub(super) fn is_read(name: &str) -> bool {
    SUPPORTED.contains(&name) || APPROXIMATED.contains(&name)
}

/// Of those that a file uses, the approximated and the ignored ones, each sorted.
pub(super) fn shortfalls<'a>(used: impl Iterator<Item = &'a str>) -> (Vec<String>, Vec<String>) {
    let short = std::collections::BTreeSet::from_iter(used.filter(|name| !SUPPORTED.contains(name)));
    short.into_iter().map(String::from).partition(|name| is_read(name))
}
