//! Frames on disk, and against each other.

use std::{fs, io, panic};

use nearplane_render::{Frame, Tolerance, write_file};

fn row(pixels: &[[u8; 4]]) -> Frame {
    Frame::from_pixels(pixels.len() as u32, 1, pixels.into()).unwrap()
}

#[test]
fn a_png_comes_back_whole_from_a_folder_that_did_not_exist() {
    let (folder, frame) = (tempfile::tempdir().unwrap(), row(&[[1, 2, 3, 4], [250, 0, 9, 0]]));
    let path = folder.path().join("a/b/c.png");
    frame.save(&path).unwrap();
    assert_eq!(Frame::open(&path).unwrap(), frame);

    let bytes = fs::read(&path).unwrap();
    for (broken, cause) in
        [(&bytes[..60], "c.png"), (b"version https://git-lfs.github.com/spec/v1", "LFS"), (b"", "not a PNG")]
    {
        fs::write(&path, broken).unwrap();
        assert!(Frame::open(&path).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.png");
    fs::write(&path, "old").unwrap();
    let error =
        write_file(&path, |file| file.write_all(&[0; 99_999]).and(Err(io::ErrorKind::StorageFull.into())));
    assert!(error.unwrap_err().to_string().contains("kept.png"));
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"old".into(), 1));
}

#[test]
fn comparison_counts_alpha_and_honours_both_allowances() {
    let (expected, actual) = (row(&[[9; 4], [9; 4], [9; 4]]), row(&[[9, 9, 9, 10], [9; 4], [4, 9, 9, 9]]));
    for (levels, budget, pixels, matches) in
        [(0, 0, 2, false), (1, 0, 1, false), (1, 1, 1, true), (5, 0, 0, true)]
    {
        let mut tolerance = Tolerance::default();
        (tolerance.levels, tolerance.pixels) = (levels, budget);
        let difference = actual.compare(&expected, tolerance);
        assert_eq!((difference.pixels, difference.largest, difference.matches), (pixels, 5, matches));
        let marked =
            actual.diff_image(&expected, tolerance).pixels().iter().filter(|pixel| pixel[2] == 0).count();
        assert_eq!(marked as u64, pixels);
    }
    let mut anything = Tolerance::default();
    (anything.levels, anything.pixels) = (255, u64::MAX);
    assert!(!row(&[[9; 4]]).compare(&expected, anything).matches);
}

#[test]
fn an_assertion_fails_with_its_pictures_and_never_writes_the_reference() {
    let folder = tempfile::tempdir().unwrap();
    let [reference, actual, diff] =
        ["a.png", "a.actual.png", "a.diff.png"].map(|name| folder.path().join(name));
    let (old, new) = (row(&[[1; 4]]), row(&[[3; 4]]));
    let complaint =
        || *panic::catch_unwind(|| new.assert_matches(&reference)).unwrap_err().downcast::<String>().unwrap();

    assert!(complaint().contains("NEARPLANE_UPDATE=1") && !reference.exists());
    old.save(&reference).unwrap();
    assert!(complaint().contains("1 of 1 pixels differ, by up to 2"));
    assert!(Frame::open(&actual).unwrap() == new && diff.exists());
    old.assert_matches(&reference);
    assert!(!actual.exists() && !diff.exists());
}
