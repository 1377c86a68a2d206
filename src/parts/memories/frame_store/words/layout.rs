//! Where a pixel's bits lie among the words.
//!
//! A pixel is cut into lanes of 16, 8, 4, 2 and 1 bits, so that each lane fills its words exactly.
//! A row has all the words of its first lane, then those of the next. For greys, it has all that
//! once for each of the frames that are averaged.

use crate::units::counted;
use crate::video::memory::Load;
use crate::video::word_memory::{ADDRESSES, WordMemory};

/// Some neighbouring bits of each pixel of a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    pub lsb: u32,
    /// A power of two. It may reach past the pixel's last bit.
    pub width: u32,
    pub words: u32,
    /// The low bits of a column, which give its place in a word.
    pub place_bits: u32,
}

/// What the frames that a store holds are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Frames {
    /// One is shown. With two, the other is being written.
    Buffers(u32),
    /// Their mean is shown.
    Greys(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub lanes: Vec<Lane>,
    pub frames: Frames,
    pub rows: u32,
    pub word_bits: u32,
    load: Load,
}

/// The words of a buffer for two rows.
pub(super) fn buffer_depth(words: u32) -> u32 {
    2 * words.next_power_of_two()
}

impl Layout {
    /// A picture that is read by columns needs lanes that are all alike.
    pub fn new(load: &Load, frames: Frames, word_bits: u32) -> Self {
        let (kept, by_columns) = (&load.source, load.picture.transposed);
        let (bits, mut lanes, mut lsb) = (kept.depth.bits(), Vec::new(), 0);
        while lsb < bits {
            let width =
                if by_columns { bits.next_power_of_two() } else { 1 << (bits - lsb).ilog2() };
            let width = width.min(word_bits);
            let words = (kept.stored_width * width).div_ceil(word_bits);
            lanes.push(Lane { lsb, width, words, place_bits: (word_bits / width).ilog2() });
            lsb += width;
        }
        Self { lanes, frames, rows: kept.rows, word_bits, load: *load }
    }

    /// The frames that are read together.
    pub fn planes(&self) -> u32 {
        if let Frames::Greys(count) = self.frames { count } else { 1 }
    }

    pub fn sides(&self) -> u32 {
        if let Frames::Buffers(count) = self.frames { count } else { 1 }
    }

    /// The words of one frame's row.
    pub fn plane_words(&self) -> u32 {
        self.lanes.iter().map(|lane| lane.words).sum()
    }

    pub fn stride(&self) -> u32 {
        self.planes() * self.plane_words()
    }

    pub fn side_words(&self) -> u32 {
        self.rows * self.stride()
    }

    pub fn words(&self) -> u32 {
        self.sides() * self.side_words()
    }

    /// The words of `memory` that an address reaches. A picture on its side counts in pixels.
    pub fn capacity(&self, memory: &dyn WordMemory) -> u32 {
        let place_bits = if self.load.picture.transposed { self.lanes[0].place_bits } else { 0 };
        memory.capacity().min(ADDRESSES >> place_bits)
    }

    /// The words that one line of the panel needs of a lane.
    pub fn words_read(&self, lane: &Lane) -> u32 {
        if self.load.picture.transposed { self.rows } else { lane.words }
    }

    /// Those of the row buffers, and any that `memory` itself takes.
    pub fn block_rams(&self, memory: &dyn WordMemory) -> u32 {
        let Load { device, source, halves, .. } = &self.load;
        let rams = |words: u32| device.family().block_rams(buffer_depth(words), self.word_bits);
        let buffers = self.lanes.iter().map(|lane| {
            source.halves * rams(lane.words) + halves * self.planes() * rams(self.words_read(lane))
        });
        buffers.sum::<u32>() + memory.block_rams(self.words())
    }

    pub fn describe(&self) -> String {
        let (Frames::Buffers(count) | Frames::Greys(count)) = self.frames;
        let bits = counted(self.lanes.iter().map(|lane| lane.width).sum(), "bit");
        let (frames, width, height) =
            (counted(count, "frame"), self.load.source.columns, self.rows);
        format!("{frames} of {width} x {height} pixels of {bits}")
    }
}
