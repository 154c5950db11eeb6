//! A ZIP archive as a folder at its own path. A file is inflated into memory when it is first opened.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::listing::{Listing, plain};
use super::{Entry, File, Files, Volume};
use crate::codepage;
use crate::error::{Fault, Result, printable, quote, show};
use crate::limits::{self, Expansion};

/// The letters from 0x80 on in code page 850, which Windows writes names in across the West.
const DOS_LETTERS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑ";

pub(crate) struct Zip {
    path: PathBuf,
    archive: ZipArchive<Shared>,
    /// By their paths within it.
    members: Listing<Member>,
    /// The same paths, by each reading of their last part in lower case.
    by_name: HashMap<String, PathBuf>,
    /// The archive that this one is in.
    outer: Option<Files>,
}

struct Member {
    place: ZipArchiveEntryWayfinder,
    /// `None` if it is encrypted.
    method: Option<CompressionMethod>,
    bytes: OnceLock<Arc<Vec<u8>>>,
}

struct Shared(Mutex<File>);

impl ReaderAt for Shared {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read(out)
    }
}

impl Zip {
    /// Reads the directory, and takes all that it lists from `expansion`.
    pub(crate) fn new(
        file: File,
        path: &Path,
        outer: Option<Files>,
        expansion: &mut Expansion,
    ) -> Result<Self> {
        let damaged = |error: rawzip::Error| {
            Fault::malformed(format!(
                "this ZIP archive is damaged or cut short: {}",
                printable(&error.to_string(), 200)
            ))
        };
        let (length, mut buffer) = (file.length(), vec![0; 1 << 18]);
        let located = ZipLocator::new().locate_in_reader(Shared(Mutex::new(file)), &mut buffer, length);
        let archive = located.map_err(|(_, error)| damaged(error))?;
        let (mut members, mut by_name, mut records) =
            (Vec::new(), HashMap::new(), archive.entries(&mut buffer));
        while let Some(record) = records.next_entry().map_err(damaged)? {
            let written = record.file_path().as_bytes();
            let name = codepage::decode(written).replace('\\', "/");
            let inner = plain(Path::new(name.trim_start_matches('/')));
            if inner.components().any(|part| !matches!(part, Component::Normal(_))) {
                return Err(Fault::malformed(format!("the path {} leaves the archive", quote(written))));
            }
            if name.ends_with('/') || inner.file_name().is_none() {
                continue;
            }
            expansion.take(record.uncompressed_size_hint()).map_err(|fault| fault.at(quote(written)))?;
            for reading in readings(written) {
                let base = reading.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
                by_name.entry(base).or_insert_with(|| inner.clone());
            }
            let method = Some(record.compression_method()).filter(|_| !record.flags().is_encrypted());
            members.push((inner, Member { place: record.wayfinder(), method, bytes: OnceLock::new() }));
        }
        Ok(Self { path: path.into(), archive, members: Listing::new(members), by_name, outer })
    }

    /// The path within it and the length of each file, sorted.
    pub(crate) fn contents(&self) -> impl Iterator<Item = (&Path, u64)> {
        self.members.files().map(|(path, member)| (path.as_path(), member.place.uncompressed_size_hint()))
    }

    fn within(&self, path: &Path) -> Option<PathBuf> {
        plain(path).strip_prefix(plain(&self.path)).ok().map(Path::to_owned)
    }

    fn inflate(&self, member: &Member) -> Result<Vec<u8>> {
        let damaged = |error: &dyn std::error::Error| {
            Fault::malformed(format!("it is damaged in its archive: {}", printable(&error.to_string(), 200)))
        };
        let entry = self.archive.get_entry(member.place).map_err(|error| damaged(&error))?;
        let plain: Box<dyn Read> = match member.method {
            Some(CompressionMethod::STORE) => Box::new(entry.reader()),
            Some(CompressionMethod::DEFLATE) => Box::new(flate2::read::DeflateDecoder::new(entry.reader())),
            Some(other) => {
                return Err(Fault::unsupported(format!(
                    "it is packed with {other}, not Deflate; unpack the archive"
                )));
            }
            None => return Err(Fault::unsupported("it is encrypted; unpack the archive")),
        };
        // One byte more than the directory says shows that it lies.
        let length = member.place.uncompressed_size_hint();
        let mut bytes = limits::room_for(usize::try_from(length + 1).unwrap_or(usize::MAX))?;
        entry
            .verifying_reader(plain)
            .take(length + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| damaged(&error))?;
        if bytes.len() as u64 != length {
            return Err(Fault::malformed(format!(
                "it does not have the {length} bytes that its archive lists"
            )));
        }
        Ok(bytes)
    }
}

/// Everything that a name could say.
fn readings(name: &[u8]) -> Vec<String> {
    let letter = |&byte: &u8| {
        if byte < 0x80 { Some(byte.into()) } else { DOS_LETTERS.chars().nth(usize::from(byte - 0x80)) }
    };
    let mut readings = codepage::spellings(name);
    readings.extend(name.iter().map(letter).collect::<Option<String>>());
    readings
}

impl Volume for Zip {
    fn open(&self, path: &Path) -> io::Result<File> {
        let Some(inner) = self.within(path) else {
            let outside =
                || io::Error::new(ErrorKind::NotFound, format!("it is outside {}", show(&self.path)));
            return self.outer.as_ref().ok_or_else(outside)?.open(path);
        };
        let missing = || io::Error::new(ErrorKind::NotFound, "the archive has no such file");
        let member = self.members.get(&inner).ok_or_else(missing)?;
        let bytes = match member.bytes.get() {
            Some(known) => known,
            None => {
                let bytes = self.inflate(member).map_err(io::Error::other)?;
                member.bytes.get_or_init(|| Arc::new(bytes))
            }
        };
        Ok(File::in_memory(bytes.clone()))
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        self.within(path)
            .map_or_else(|| self.outer.as_ref()?.0.entry(path), |inner| self.members.entry(&inner))
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        match self.within(folder) {
            Some(inner) => self.members.names(&inner).collect(),
            None => self.outer.iter().flat_map(|outer| outer.0.list(folder)).collect(),
        }
    }

    fn anywhere(&self, name: &str) -> Option<PathBuf> {
        let own = self.by_name.get(&name.to_lowercase()).map(|inner| self.path.join(inner));
        own.or_else(|| self.outer.as_ref()?.0.anywhere(name))
    }
}
