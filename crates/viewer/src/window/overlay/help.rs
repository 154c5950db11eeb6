//! What H shows.

const HELP: &[(&str, &str)] = &[
    ("Drag", "orbit"),
    ("Right or Shift+drag", "pan; the middle button too"),
    ("Wheel", "zoom toward the cursor"),
    ("Double click", "set the pivot"),
    ("1 3 7 9", "front, right, top, isometric"),
    ("5", "orthographic"),
    ("Enter", "reset the view"),
    ("Ctrl+Y Ctrl+Z", "up axis"),
    ("V", "the file's next camera"),
    ("M L", "next shading, next lights"),
    ("S A F", "shadows, ambient occlusion, flat"),
    ("E W", "edges, wireframe"),
    ("G X", "grid, axes"),
    ("Space", "play, pause"),
    (", .", "a frame back, on"),
    ("Up Down", "previous, next clip"),
    ("Click", "pick; again, to measure"),
    ("D O U", "hide it, only it, unhide all"),
    ("P T", "next section plane, turn it over"),
    ("Ctrl+drag", "move the section"),
    ("Left Right", "previous, next file"),
    ("R", "reload"),
    ("F12", "save a PNG"),
    ("C", "print the render command"),
    ("H I", "these keys, the whole overlay"),
    ("Q Esc", "quit"),
];

/// The keys: in two columns where one would be too long for so many rows, and there is room.
pub(super) fn lines(rows: usize, columns: usize) -> impl Iterator<Item = String> {
    let lines = Vec::from_iter(HELP.iter().map(|(keys, meaning)| format!("{keys:<21}{meaning}")));
    let width = lines.iter().map(String::len).max().unwrap_or(0) + 2;
    let length =
        if lines.len() > rows && 2 * width <= columns + 2 { lines.len().div_ceil(2) } else { lines.len() };
    let row =
        move |k: usize| format!("{:<width$}{}", lines[k], lines.get(k + length).map_or("", |line| line));
    (0..length).map(move |k| row(k).trim_end().into())
}
