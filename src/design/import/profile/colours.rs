//! The wires that a profile reads, and the colours that it gives them.

/// RGBtoHDMI's inputs, in the order of an EGA's index.
const WIRES: [&str; 6] =
    ["blue", "green", "red", "secondary blue", "secondary green", "secondary red"];
const GREEN: usize = 1;
/// It also carries the intensity.
const SECOND_GREEN: usize = 4;
/// It also carries an MDA's video.
const SECOND_BLUE: usize = 3;

/// The level of blue, green or red, from 0, given which wires are high.
type Shade = fn(usize, [u8; 6]) -> u8;

/// A value of `palette`, the wires that it reads from bit 0, and its colours.
type Palette = (&'static str, &'static [usize], Shade);

const ALL: &[usize] = &[0, 1, 2, 3, 4, 5];
const RGBI: &[usize] = &[0, 1, 2, SECOND_GREEN];
const RGB: Palette = ("RGB", &[0, 1, 2], |colour, high| 0xff * high[colour]);
const MONO: Palette = ("Mono_(2_level)", &[GREEN], |_, high| 0xff * high[GREEN]);
const SIX_BITS: Palette =
    ("RrGgBb_(EGA)", ALL, |colour, high| 0xaa * high[colour] + 0x55 * high[colour + 3]);
const PALETTES: &[Palette] = &[
    RGB,
    MONO,
    SIX_BITS,
    ("RGBI", RGBI, |colour, high| 0xaa * high[colour] + 0x55 * high[SECOND_GREEN]),
    ("RGBI_(CGA)", RGBI, |colour, high| match (colour, high) {
        (GREEN, [0, 1, 1, _, 0, _]) => 0x55,
        _ => 0xaa * high[colour] + 0x55 * high[SECOND_GREEN],
    }),
    ("RGBI_(Spectrum)", RGBI, |colour, high| high[colour] * (0xd7 + 0x28 * high[SECOND_GREEN])),
    ("RGBrgb_(Spectrum)", ALL, |colour, high| {
        [0, 0xd7, 0xff][usize::from(high[colour] + high[colour + 3])]
    }),
    ("RGBrgb_(Amstrad)", ALL, |colour, high| {
        [0, 0x7f, 0xff][usize::from(high[colour] + high[colour + 3])]
    }),
    ("MDA-Hercules", &[SECOND_GREEN, SECOND_BLUE], |_, high| {
        0xaa * high[SECOND_BLUE] + 0x55 * high[SECOND_GREEN]
    }),
];

#[derive(Clone, Debug)]
pub(super) enum Colours {
    /// With so many bits of each colour.
    Direct(u32),
    Indexed {
        wires: Vec<usize>,
        shade: Shade,
        inverted: [u8; 6],
        is_plain_rgb: bool,
    },
}

impl Colours {
    /// Of a profile that takes `bits` of each dot, with this `palette` and `output_invert`.
    pub fn new(bits: u32, palette: Option<&str>, invert: i64, notes: &mut Vec<String>) -> Self {
        if bits > 6 {
            notes.extend((invert != 0).then(|| {
                format!("output_invert={invert} was not carried over: tcon cannot invert {bits} bits of colour, so use inverting buffers")
            }));
            return Self::Direct(bits / 3);
        }
        let plain = if bits == 6 { SIX_BITS } else { RGB };
        let named =
            PALETTES.iter().find(|known| known.0.eq_ignore_ascii_case(palette.unwrap_or(plain.0)));
        let is_read = |wire: &usize| *wire < bits as usize;
        let (name, wires, shade) = match named {
            _ if bits == 1 => MONO,
            Some(&named) if named.1.iter().any(is_read) => named,
            _ => {
                let name = palette.unwrap_or_default();
                notes.push(format!("palette={name} was not carried over, so the colours will be wrong: put the machine's own in `palette`"));
                plain
            }
        };
        let inverted = match invert {
            0 => [0; 6],
            1 => [1; 6],
            _ => [0, 1, 0, 0, 1, 0],
        };
        Self::Indexed {
            wires: wires.iter().copied().filter(|wire| bits == 1 || is_read(wire)).collect(),
            is_plain_rgb: name == RGB.0
                && invert == 0
                && named.is_some_and(|named| named.0 == name),
            shade,
            inverted,
        }
    }

    /// The bits of each colour, if it needs no palette.
    pub fn direct_bits(&self) -> Option<u32> {
        match *self {
            Self::Direct(bits) => Some(bits),
            Self::Indexed { is_plain_rgb, .. } => is_plain_rgb.then_some(1),
        }
    }

    /// Empty if it cannot be an index.
    pub fn wires(&self) -> &[usize] {
        match self {
            Self::Direct(_) => &[],
            Self::Indexed { wires, .. } => wires,
        }
    }

    /// The key `palette`, for an index whose bits are on `bus`.
    pub fn palette(&self, bus: &[usize]) -> String {
        let Self::Indexed { wires, shade, inverted, .. } = self else { return String::new() };
        let colour = |index: usize| {
            let mut high = [0; 6];
            for (bit, &wire) in bus.iter().enumerate().filter(|(_, wire)| wires.contains(wire)) {
                high[wire] = (index >> bit & 1) as u8 ^ inverted[wire];
            }
            let [blue, green, red] = [0, 1, 2].map(|colour| shade(colour, high));
            format!("\"#{red:02x}{green:02x}{blue:02x}\",")
        };
        let colours: Vec<String> = (0..1 << bus.len()).map(colour).collect();
        let rows: Vec<String> = colours.chunks(8).map(|row| row.join(" ")).collect();
        format!("palette = [\n  {}\n]\n", rows.join("\n  "))
    }
}

/// A comment that says which wire each bit of the index takes.
pub(super) fn legend(bus: &[usize]) -> String {
    if bus == [GREEN] {
        return "# in_d takes the video.\n".to_owned();
    }
    let line = |(bit, &wire): (usize, &usize)| {
        let also = match wire {
            SECOND_GREEN => " (intensity)",
            SECOND_BLUE => " (an MDA's video)",
            _ => "",
        };
        format!("# in_d[{bit}] takes the wire of RGBtoHDMI's {}{also}.\n", WIRES[wire])
    };
    bus.iter().enumerate().map(line).collect()
}
