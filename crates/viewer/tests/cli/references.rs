//! `--reference`, `diff` and the report.

use nearplane_render::{Frame, Tolerance};
use png::{BitDepth, ColorType};

use crate::support::Desk;
#[cfg(unix)]
use crate::support::SQUARE;

/// The square covers 10 by 10 pixels, in sRGB 204 grey.
const RENDER: &str =
    "render square.obj --size 20x20 --shading unlit --eye 0,0,5 --ortho --frustum -2,2,-2,2,1,9";

#[test]
fn a_reference_is_missing_then_stored_then_broken_then_updated() {
    let desk = Desk::new();
    let check = format!("{RENDER} --reference ref/a.png");
    assert!(desk.expect(1, &check).text().contains("--update"));
    assert_eq!(desk.list("ref"), ["a.actual.png"]);

    desk.ok(&format!("{check} --update"));
    let stored = desk.read("ref/a.png");
    assert_eq!((desk.ok(&check).text().as_str(), desk.list("ref").len()), ("1 picture: 1 passed\n", 1));

    let broken = format!("{check} --color=#cccccf");
    assert!(desk.expect(1, &broken).text().contains("100 of 400 pixels differ, by up to 3 of 255"));
    assert_eq!(desk.list("ref"), ["a.actual.png", "a.diff.png", "a.png"]);
    assert_eq!(desk.frame("ref/a.actual.png").pixels()[210], [204, 204, 207, 255]);
    for (status, allowance) in
        [(1, "tolerance 2"), (0, "tolerance 3"), (1, "max-diff-pixels 99"), (0, "max-diff-pixels 100")]
    {
        desk.expect(status, &format!("{broken} --{allowance}"));
    }
    assert_eq!(desk.read("ref/a.png"), stored);

    desk.ok(&format!("{broken} --update"));
    desk.ok(&broken);
    assert_eq!(desk.list("ref"), ["a.png"]);
}

#[test]
fn with_an_output_the_failure_is_left_beside_it_and_told_as_json() {
    let desk = Desk::new();
    desk.ok(&format!("{RENDER} --reference ref/ --update"));
    let json =
        desk.expect(1, &format!("{RENDER} --reference ref/ -o out/ --background=#4a4f58fe --json")).json();
    assert_eq!(
        (desk.list("ref"), desk.list("out")),
        (vec!["square.png".into()], vec!["square.diff.png".into(), "square.png".into()])
    );
    let result = &json["results"][0];
    assert_eq!((&json["ok"], &json["summary"]["different"]), (&false.into(), &1.into()));
    assert_eq!((&result["differing_pixels"], &result["largest_difference"]), (&300.into(), &1.into()));
    assert_eq!((&result["status"], &result["diff"]), (&"different".into(), &"out/square.diff.png".into()));
}

#[test]
fn the_output_is_never_the_reference() {
    let desk = Desk::new();
    assert!(
        desk.expect(2, &format!("{RENDER} -o ref/a.png --reference ./ref/../ref/a.png"))
            .stderr
            .contains("would both be")
    );
    assert!(desk.list("ref").is_empty());
}

#[test]
fn diff_compares_files_and_folders_as_diff_does() {
    let desk = Desk::new();
    let save = |name: &str, width: u32, alpha: u8| {
        Frame::from_pixels(width, 1, vec![[7, 7, 7, alpha]; width as usize])
            .unwrap()
            .save(desk.path(name))
            .unwrap();
    };
    for (name, width, alpha) in [
        ("e/same", 1, 9),
        ("a/same", 1, 9),
        ("e/d/alpha", 1, 9),
        ("a/d/alpha", 1, 8),
        ("e/size", 1, 9),
        ("a/size", 2, 9),
    ] {
        save(&format!("{name}.png"), width, alpha);
    }
    save("e/gone.png", 1, 9);
    save("a/new.png", 1, 9);

    desk.ok("diff e/same.png a/same.png");
    assert!(desk.expect(1, "diff e/size.png a/size.png").text().contains("the size is 2x1, not 1x1"));
    desk.expect(1, "diff e/new.png a/new.png");
    desk.expect(2, "diff e/gone.png a/gone.png");
    desk.expect(2, "diff square.obj a/same.png");
    desk.expect(2, "diff e/size.png a/size.png -o e/size.png");
    // Twice: what the first run leaves is not a picture to compare.
    for _ in 0..2 {
        let summary = "5 pictures: 2 different, 1 missing reference, 1 missing actual, 1 passed\n";
        assert!(desk.expect(1, "diff e a").text().ends_with(summary));
    }
}

#[cfg(unix)]
#[test]
fn the_report_has_failures_first_its_own_pictures_and_names_as_text() {
    let desk = Desk::new();
    let hostile = "in/z<img src=x onerror=alert(1)>&\"'.obj";
    desk.write("in/a.obj", SQUARE);
    desk.write(hostile, SQUARE);
    desk.ok("render in --size 32x32 --reference ref/ --update");
    desk.write(hostile, SQUARE.replace("f 1 2 3 4", "f 1 2 3"));
    desk.expect(1, "render in --size 32x32 --reference ref/ --report report.html");

    let page = String::from_utf8(desk.read("report.html")).unwrap();
    assert!(!page.contains("<img src=x") && !page.contains("http"));
    assert!(
        page.find("z&lt;img src=x onerror=alert(1)&gt;&amp;&quot;&#39;.obj").unwrap()
            < page.find("in/a.obj").unwrap()
    );
    assert_eq!(page.matches("src=\"data:image/png;base64,").count(), 3);
}

fn png(desk: &Desk, name: &str, [width, height]: [u32; 2], color: ColorType, depth: BitDepth, bytes: &[u8]) {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
    desk.write(name, file);
}

#[test]
fn the_last_of_16_bits_counts() {
    let desk = Desk::new();
    for color in [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba] {
        let save = |name: &str, last: u16| {
            let mut samples = vec![[7, 7]; 2 * color.samples() - 1];
            samples.push(last.to_be_bytes());
            png(&desk, name, [2, 1], color, BitDepth::Sixteen, samples.as_flattened());
        };
        // An 8-bit value v is the 16-bit value 257 v.
        png(&desk, "a.png", [2, 1], color, BitDepth::Eight, &vec![7; 2 * color.samples()]);
        for (more, tolerance, status) in [(0, 0, 0), (1, 0, 1), (257, 1, 0), (258, 1, 1)] {
            save("b.png", 7 * 257 + more);
            desk.expect(status, &format!("diff a.png b.png --tolerance {tolerance}"));
        }
        desk.ok("diff a.png b.png --update");
        desk.ok("diff a.png b.png");
        save("b.png", 8 * 257 + 2);
        assert!(desk.expect(1, "diff a.png b.png").text().contains("1 of 2 pixels differ, by up to 1 of"));
        assert!(desk.ok("diff a.png b.png --update").text().contains("1 updated"));
    }

    desk.ok(&format!("{RENDER} --ids ids.png"));
    desk.ok(&format!("{RENDER} --cull front --ids none.png"));
    desk.ok("diff ids.png ids.png");
    assert!(desk.expect(1, "diff ids.png none.png").text().contains("100 of 400 pixels differ"));
}

#[test]
fn pictures_of_two_shapes_differ_wherever_only_one_has_a_pixel() {
    let [wide, tall] =
        [[3, 1], [1, 2]].map(|[width, height]| Frame::filled(width, height, [255; 4]).unwrap());
    let (difference, picture) =
        (wide.compare(&tall, Tolerance::default()), wide.diff_image(&tall, Tolerance::default()));
    assert_eq!((difference.pixels, difference.largest, picture.size()), (3, 255, [3, 2]));
    let (white, red) = ([255; 4], [255, 0, 0, 255]);
    assert_eq!(picture.pixels(), [white, red, red, red, white, white]);
}

#[cfg(target_os = "linux")]
#[test]
fn with_2_gib_a_huge_picture_works_or_is_refused_by_name() {
    let desk = Desk::new();
    for (name, [width, height]) in
        [("wide.png", [32768, 1]), ("tall.png", [1, 32768]), ("e/huge.png", [32768; 2])]
    {
        let black = vec![0; (width as usize).div_ceil(8) * height as usize];
        png(&desk, name, [width, height], ColorType::Grayscale, BitDepth::One, &black);
    }
    let refusal = "huge.png\": there is not enough memory for a picture of 32768x32768";
    desk.write("a/no picture", "");
    for (status, line, told) in [
        (1, "diff wide.png tall.png --report r.html", "the size is 1x32768, not 32768x1"),
        (1, "render square.obj --size 32768x1 --reference tall.png", "the size is 32768x1"),
        (2, "diff e/huge.png e/huge.png", refusal),
        (2, "render square.obj --size 8x8 --reference e/huge.png", refusal),
        (
            2,
            "render square.obj --size 8000x14000 --sheet -o sheet.png",
            "sheet.png: there is not enough memory",
        ),
        (1, "diff e a --report r.html", "1 missing actual"),
    ] {
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -v 2097152 && exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_nearplane"),
        ]);
        let output = shell.env("RAYON_NUM_THREADS", "2").current_dir(desk.path(".")).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(status) && text.contains(told), "{line}: {text}");
    }
    assert!(String::from_utf8(desk.read("r.html")).unwrap().contains("not enough memory"));
}
