//! Enough of a libretro front end to load a ROM, run frames and read the picture.

#![allow(unsafe_code, reason = "the emulators are C libraries")]

use std::ffi::{CStr, CString, c_char, c_uint, c_void};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use libloading::Library;

use super::pictures::Picture;

/// The callbacks have no argument to keep state in, so there is one emulator at a time.
static TURN: Mutex<()> = Mutex::new(());
static STATE: Mutex<State> = Mutex::new(State {
    pixel_format: 0,
    keeps_pictures: true,
    picture: None,
    options: Vec::new(),
    folder: None,
    held: 0,
});

struct State {
    pixel_format: c_uint,
    keeps_pictures: bool,
    picture: Option<Picture>,
    options: Vec<[CString; 2]>,
    folder: Option<CString>,
    /// A bit for each [`Button`].
    held: u16,
}

#[repr(C)]
struct Game(*const c_char, *const u8, usize, *const c_char);

#[repr(C)]
struct Variable(*const c_char, *const c_char);

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

extern "C" fn ignore() -> usize {
    0
}

/// With libretro's numbers.
#[derive(Clone, Copy)]
pub enum Button {
    Select = 2,
    Start = 3,
    Up = 4,
    Left = 6,
    Right = 7,
    R = 11,
}

extern "C" fn button_state(port: c_uint, device: c_uint, _: c_uint, button: c_uint) -> i16 {
    const JOYPAD: c_uint = 1;
    i16::from((port, device) == (0, JOYPAD) && button < 16 && state().held >> button & 1 != 0)
}

extern "C" fn take_samples(_: *const i16, count: usize) -> usize {
    count
}

unsafe extern "C" fn environment(command: c_uint, data: *mut c_void) -> bool {
    let mut state = state();
    unsafe {
        match command {
            3 => *data.cast() = true,
            9 | 31 => *data.cast() = state.folder.as_ref().unwrap().as_ptr(),
            10 => state.pixel_format = *data.cast(),
            27 => *data.cast() = ignore as extern "C" fn() -> usize,
            15 => {
                let variable = &mut *data.cast::<Variable>();
                let Some([_, value]) = state.options.iter().find(|[key, _]| **key == *CStr::from_ptr(variable.0))
                else {
                    return false;
                };
                variable.1 = value.as_ptr();
            }
            // Each option is described as "Name; default|other".
            16 => {
                for variable in
                    (0..).map(|index| &*data.cast::<Variable>().add(index)).take_while(|variable| !variable.0.is_null())
                {
                    let described = CStr::from_ptr(variable.1).to_string_lossy();
                    let default = described.rsplit("; ").next().and_then(|values| values.split('|').next()).unwrap();
                    state.options.push([CStr::from_ptr(variable.0).into(), CString::new(default).unwrap()]);
                }
            }
            _ => return false,
        }
    }
    true
}

unsafe extern "C" fn video(data: *const u8, width: c_uint, height: c_uint, pitch: usize) {
    let mut state = state();
    if data.is_null() || !state.keeps_pictures {
        return;
    }
    let (size, shifts) = [(2, [10, 5, 0]), (4, [19, 11, 3]), (2, [11, 6, 0])][state.pixel_format as usize];
    let rows = (0..height as usize)
        .map(|row| unsafe { std::slice::from_raw_parts(data.add(row * pitch), width as usize * size) });
    let words = rows
        .flat_map(|row| row.chunks(size))
        .map(|bytes| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)));
    state.picture = Some(Picture {
        width: width as usize,
        pixels: words.map(|word| shifts.map(|shift| (word >> shift) as u8 & 31)).collect(),
    });
}

pub struct Emulator {
    library: Library,
    _rom: (CString, Vec<u8>),
    _turn: MutexGuard<'static, ()>,
}

impl Emulator {
    /// `core` is a name such as `mgba`. It is looked for in `LIBRETRO_DIR`, or where Debian puts it.
    pub fn new(core: &str, rom: &Path, keeps_pictures: bool) -> Self {
        let cores = std::env::var("LIBRETRO_DIR")
            .unwrap_or_else(|_| format!("/usr/lib/{}-linux-gnu/libretro", std::env::consts::ARCH));
        Self::from_file(&format!("{cores}/{core}_libretro.{}", std::env::consts::DLL_EXTENSION), rom, keeps_pictures)
    }

    pub fn from_file(core: &str, rom: &Path, keeps_pictures: bool) -> Self {
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        // A copy under a new name is loaded afresh, with none of the last game's globals.
        let copy = tempfile::Builder::new().tempfile_in(rom.parent().unwrap()).unwrap().keep().unwrap().1;
        std::fs::copy(core, &copy).unwrap_or_else(|cause| panic!("{core} is needed for this: {cause}"));
        let text = |path: &Path| CString::new(path.to_str().unwrap()).unwrap();
        *state() = State {
            pixel_format: 0,
            keeps_pictures,
            picture: None,
            options: Vec::new(),
            folder: Some(text(rom.parent().unwrap())),
            held: 0,
        };
        let emulator = Self {
            library: unsafe { Library::new(&copy) }.unwrap(),
            _rom: (text(rom), std::fs::read(rom).unwrap()),
            _turn: turn,
        };
        let callbacks = [
            ("environment", environment as *const c_void),
            ("video_refresh", video as *const c_void),
            ("audio_sample", ignore as *const c_void),
            ("audio_sample_batch", take_samples as *const c_void),
            ("input_poll", ignore as *const c_void),
            ("input_state", button_state as *const c_void),
        ];
        callbacks.into_iter().for_each(|(name, callback)| _ = emulator.call(&format!("set_{name}"), callback));
        emulator.call("init", std::ptr::null());
        let game = Game(emulator._rom.0.as_ptr(), emulator._rom.1.as_ptr(), emulator._rom.1.len(), std::ptr::null());
        assert!(emulator.call("load_game", (&raw const game).cast()) & 1 == 1, "{core} refused {}", rom.display());
        // Some cores choose their pixel format only here.
        emulator.call("get_system_av_info", [0_u64; 16].as_mut_ptr().cast());
        emulator
    }

    /// Every function that we call takes a pointer or nothing, and gives a flag or nothing.
    fn call(&self, name: &str, argument: *const c_void) -> u8 {
        unsafe {
            self.library.get::<unsafe extern "C" fn(*const c_void) -> u8>(format!("retro_{name}").as_bytes()).unwrap()(
                argument,
            )
        }
    }

    /// The frame's picture, if pictures are kept.
    pub fn run_frame(&mut self) -> Option<Picture> {
        self.call("run", std::ptr::null());
        state().picture.clone()
    }

    /// That of the last frame.
    pub fn picture(&self) -> Picture {
        state().picture.clone().unwrap()
    }

    /// Runs some frames with a button held, and lets go of it.
    pub fn press(&mut self, button: Button, frames: usize) {
        state().held = 1 << button as u16;
        (0..frames).for_each(|_| drop(self.run_frame()));
        state().held = 0;
    }

    /// The SNES's 128 KiB.
    pub fn work_ram(&mut self) -> &mut [u8] {
        const SYSTEM_RAM: c_uint = 2;
        unsafe {
            let data = self.library.get::<unsafe extern "C" fn(c_uint) -> *mut u8>(b"retro_get_memory_data");
            std::slice::from_raw_parts_mut(data.unwrap()(SYSTEM_RAM), 0x2_0000)
        }
    }

    pub fn load_state(&mut self, state: &[u8]) {
        unsafe {
            let load =
                self.library.get::<unsafe extern "C" fn(*const u8, usize) -> bool>(b"retro_unserialize").unwrap();
            assert!(load(state.as_ptr(), state.len()));
        }
    }

    pub fn save_state(&self) -> Vec<u8> {
        unsafe {
            let size = self.library.get::<unsafe extern "C" fn() -> usize>(b"retro_serialize_size").unwrap();
            let save = self.library.get::<unsafe extern "C" fn(*mut u8, usize) -> bool>(b"retro_serialize").unwrap();
            let mut bytes = vec![0; size()];
            assert!(save(bytes.as_mut_ptr(), bytes.len()));
            bytes
        }
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        self.call("unload_game", std::ptr::null());
        self.call("deinit", std::ptr::null());
    }
}
