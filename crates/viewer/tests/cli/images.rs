//! Picture files against their specifications.

use nearplane_render::Frame;

use crate::support::Desk;

const VASE: &str = "render assets/vase.obj --size 300x40 --background transparent";

#[test]
fn no_tga_packet_crosses_a_row() {
    let desk = Desk::new();
    ["png", "tga"].iter().for_each(|ending| drop(desk.ok(&format!("{VASE} -o a.{ending}"))));
    let file = desk.read("a.tga");
    let (header, mut packets) = file.split_at(18);
    assert_eq!((header[2], &header[12..]), (10, &[44, 1, 40, 0, 32, 0x28][..]));
    for expected in desk.frame("a.png").pixels().chunks(300) {
        let mut row = Vec::new();
        while row.len() < 300 {
            let (count, run) = (usize::from(packets[0] & 0x7f) + 1, packets[0] >= 0x80);
            let stored = &packets.split_off(..1 + 4 * if run { 1 } else { count }).unwrap()[1..];
            row.extend(stored.as_chunks().0.iter().cycle().take(count).map(|&[b, g, r, a]| [r, g, b, a]));
        }
        assert_eq!(row, expected);
    }
    assert!(packets.is_empty());
}

#[test]
fn a_tiff_has_the_required_fields_in_order_and_names_its_alpha() {
    let file = Desk::new().ok(&format!("{VASE} --output-format tiff -o -")).stdout;
    assert!(file.starts_with(b"II*\0"));
    let short = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let fields: Vec<_> =
        (0..short(short(4))).map(|k| [0, 2, 4, 8].map(|at| short(short(4) + 2 + 12 * k + at))).collect();
    assert!(fields.is_sorted());
    for tag in [256, 257, 258, 259, 262, 273, 277, 278, 279, 282, 283, 296] {
        assert!(fields.iter().any(|field| field[0] == tag), "{tag}");
    }
    // ExtraSamples is one SHORT, and 2 is unassociated alpha.
    assert!(fields.contains(&[338, 3, 1, 2]));
}

/// Which pixels of a GIF are opaque.
fn opaque(desk: &Desk, line: &str) -> Vec<bool> {
    let file = desk.ok(&format!("{line} --output-format gif -o -")).stdout;
    let mut decoder = gif::Decoder::new(&file[..]).unwrap();
    let frame = decoder.read_next_frame().unwrap().unwrap();
    frame.buffer.iter().map(|&index| Some(index) != frame.transparent).collect()
}

#[test]
fn a_transparent_gif_leaves_out_the_shadow_and_keeps_black_lines() {
    let desk = Desk::new();
    let alphas = |line: &str| {
        desk.ok(&format!("{line} -o a.png"));
        desk.frame("a.png").pixels().iter().map(|pixel| pixel[3]).collect::<Vec<_>>()
    };
    // A fitted view would move to hold the shadow.
    desk.ok("render assets/gear.stl --size 160x120 --shadows --save-camera c.json");
    for background in ["transparent", "#ffffff20"] {
        let bare = format!("render assets/gear.stl --camera c.json --samples 1 --background={background}");
        let shadowed = format!("{bare} --shadows");
        assert!(alphas(&shadowed).iter().filter(|alpha| (128..255).contains(*alpha)).count() > 50);
        assert!(opaque(&desk, &shadowed) == opaque(&desk, &bare), "{background}");
    }
    let lines = "render square.obj --size 64x64 --wireframe --color black --background transparent";
    let kept = opaque(&desk, lines).iter().filter(|&&opaque| opaque).count();
    assert!(10 * kept >= 9 * alphas(lines).iter().filter(|&&alpha| alpha >= 128).count() && kept > 100);
}

#[test]
fn a_png_of_many_bands_is_one_valid_stream_on_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(1);
    for [width, height] in [[1, 1], [1, 70_000], [32_768, 80], [701, 400]] {
        // Noise, flat stretches and repeated rows, with the extremes at which a filter wraps.
        let mut pixels = Vec::<[u8; 4]>::new();
        while pixels.len() < width * height {
            match random.u8(..8) {
                0 if pixels.len() >= width => pixels.extend_from_within(pixels.len() - width..),
                1 => pixels.extend(vec![random.u32(..).to_le_bytes(); random.usize(..600)]),
                2 => pixels.extend((0..99).map(|_| [(); 4].map(|()| random.u8(..4).wrapping_sub(2)))),
                _ => pixels.extend((0..99).map(|_| random.u32(..).to_le_bytes())),
            }
        }
        pixels.truncate(width * height);
        let frame = Frame::from_pixels(width as u32, height as u32, pixels).unwrap();
        let [one, three] = [1, 3].map(|threads| {
            let (pool, mut file) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build(), Vec::new());
            pool.unwrap().install(|| frame.write_png(&mut file)).unwrap();
            file
        });
        assert!(one == three);

        let mut options = png::DecodeOptions::default();
        options.set_ignore_adler32(false);
        let mut reader =
            png::Decoder::new_with_options(std::io::Cursor::new(one), options).read_info().unwrap();
        let mut decoded = vec![0; 4 * width * height];
        reader.next_frame(&mut decoded).and_then(|_| reader.finish()).unwrap();
        assert!(decoded == frame.pixels().as_flattened(), "{width}x{height}");
    }
}
