//! A small file of each format. Each holds one EMG channel of 1, -2, 3 and -4 at 1 kHz, in its own unit.

use std::io::{Cursor, Write};

const WORDS: [u8; 8] = [1, 0, 0xFE, 0xFF, 3, 0, 0xFC, 0xFF];
pub(crate) const WFDB_SAMPLES: [u8; 8] = [12, 0, 6, 0, 16, 0, 2, 0];

pub(crate) const TEXTS: [(&str, &str); 12] = [
    (
        "opensignals",
        "# OpenSignals Text File Format\n# {\"a\": {\"device\": \"new\", \"sampling rate\": 1000, \"column\": [\"nSeq\", \"A1\"], \"label\": [\"A1\"], \"sensor\": [\"EMG\"], \"resolution\": [4, 10]}}\n# EndOfHeader\n0\t1\t\n1\t-2\t\n2\t3\t\n3\t-4\t\n",
    ),
    (
        "openbci_gui",
        "%OpenBCI Raw EXG Data\n%Number of channels = 1\n%Sample Rate = 1000.0 Hz\n0, 1, 12:00:00.1\n1, -2, 12:00:00.1\n2, 3, 12:00:00.1\n3, -4, 12:00:00.1\n",
    ),
    (
        "delsys_emgworks",
        "X[s],\"S: ACC.X 1\",X[s],\"S: EMG 1\"\n0,9,0,1\n0.002,9,0.001,-2\n,,0.002,3\n,,0.003,-4e+000\n",
    ),
    (
        "delsys_trigno_discover",
        "Application:, Trigno Discover (2.0)\nDate/Time:, 3/4/2024 5:23:09 PM\nCollection Length (seconds):, 1\nEMG 01\nsensor mode: 5\nEMG 1 (mV), ACC X (G), Event\n1000 Hz, 500 Hz\n0.001 s, 0.002 s\n1, 9, start\n-2, 9, \n3, , \n-4, , \n",
    ),
    (
        "noraxon",
        "\"type\";\"begin_time\";\"frequency\";\"last_name\"\n\"record\";\"0,0\";\"1000.0\";\"Secret\"\n\n\"time\";\"Activity\";\"Marker\";\"ECU (uV)\"\n0,000;\"A\";;1,000\n0,001;;;-2,000\n0,002;;;3,000\n0,003;;;-4,000\n",
    ),
    (
        "labchart",
        "Interval=\t1 ms\nChannelTitle=\tEMG\nRange=\t2.0 mV\n5\t1\t#* go\n5.001\t-2\n5.002\t3\n5.003\t-4\nInterval=\t0.5 s\nChannelTitle=\tEMG\nRange=\t2.0 V\n0\t7\n0.5\t8\n",
    ),
    (
        "biopac",
        "a.acq\n1 msec/sample\n2 channels\nEMG (5 - 250 Hz w/notch)\nmV\nClench Force\nkg\nsec\tCH1\tCH2\t\n\t4\t2\t\n0\t1\t9\t\n0.001\t-2\t\t\n0.002\t3\t9\t\n0.003\t-4\t\t\n",
    ),
    (
        "vernier",
        "\"Run 1: Zeit (s)\",\"Run 1: Potential (mV)\",\"Run 2: Zeit (s)\",\"Run 2: Potential (mV)\"\n0,1,0,7\n0.001,-2,0.5,8\n0.002,3,,\n0.003,-4,,\n",
    ),
    (
        "vernier",
        "Vernier Format 2\na.cmbl\nLatest\nTime\tPotential\n\t\ns\tmV\n\n0\t1\n0,001\t-2\n0,002\t3\n0,003\t-4\n",
    ),
    (
        "vicon_nexus",
        "Devices,,\n1000,,\n,,EMG - Voltage\nFrame,Sub Frame,ECU\n,,V\n1,0,1\n1,1,-2\n2,0,3\n2,1,-4\n,,\nTrajectories,,\n100,,\n",
    ),
    (
        "arduino_log",
        "ready\n12:00:00.001 -> emg:1\n12:00:00.001 -> emg:-2\n12:00:00.002 -> emg:3\n12:00:00.002 -> emg:-4\n12:00:00.003 -> emg:1",
    ),
    ("wfdb", "r 1 1000 4\nr.dat 16 2(10)/mv 16 0 12 36 0 EMG\n"),
];

fn wav() -> Vec<u8> {
    let format = [1, 0, 1, 0, 0xE8, 3, 0, 0, 0xD0, 7, 0, 0, 2, 0, 16, 0];
    [
        b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0",
        &format[..],
        b"data\x08\0\0\0",
        &WORDS,
        b"LIST\x10\0\0\0INFOcnam\x03\0\0\0a;\0\0",
    ]
    .concat()
}

fn edf(version: &[u8], samples: &[u8]) -> Vec<u8> {
    let header = [
        ("Secret", 80),
        ("", 80),
        ("02.03.24", 8),
        ("10.00.00", 8),
        ("512", 8),
        ("", 44),
        ("-1", 8),
        ("0.002", 8),
        ("1", 4),
    ];
    let signal = [
        ("EMG", 16),
        ("", 80),
        ("uV", 8),
        ("-9", 8),
        ("9", 8),
        ("-9", 8),
        ("9", 8),
        ("", 80),
        ("2", 8),
        ("", 32),
    ];
    let fields: String = header.iter().chain(&signal).map(|(text, width)| format!("{text:width$}")).collect();
    [version, fields.as_bytes(), samples].concat()
}

/// Integer samples, which are halved and have an offset of 10.
pub(crate) fn c3d() -> Vec<u8> {
    let mut bytes = [
        &[2, 0x50, 0, 0, 2, 0, 1, 0, 2, 0, 0, 0][..],
        &1f32.to_le_bytes(),
        &[3, 0, 2, 0],
        &500f32.to_le_bytes(),
    ]
    .concat();
    bytes.resize(512, 0);
    bytes.extend(b"\x01\x50\x01\x54\x06\xFFANALOG\x03\0\0");
    let half = 0.5f32.to_le_bytes();
    for (name, kind, data) in
        [("LABELS", 0xFF, &b"EMG1"[..]), ("UNITS", 0xFF, b"mV"), ("OFFSET", 2, &[10, 0]), ("SCALE", 4, &half)]
    {
        let length = if kind == 0xFF { data.len() as u8 } else { 1 };
        bytes.extend(
            [
                &[name.len() as u8, 1],
                name.as_bytes(),
                &[data.len() as u8 + 6, 0, kind, 1, length],
                data,
                &[0],
            ]
            .concat(),
        );
    }
    bytes.resize(1024, 0);
    [&bytes[..], &WFDB_SAMPLES].concat()
}

pub(crate) fn text_cell(at: &str, text: &str) -> String {
    format!("<c r=\"{at}\" t=\"inlineStr\"><is><t>{text}</t></is></c>")
}

pub(crate) fn sheet_of_samples() -> String {
    let row = |(row, value): (i32, i32)| {
        format!("<row r=\"{row}\"><c r=\"B{row}\"><v>{row}</v></c><c r=\"C{row}\"><v>{value}</v></c></row>")
    };
    let rows: String = (3..).zip([1, -2, 3, -4]).map(row).collect();
    format!("<row r=\"2\">{}{}</row>{rows}", text_cell("B2", "Time (ms)"), text_cell("C2", "EMG [mV]"))
}

/// A workbook of these sheets' rows. Cells of style 1 are dates.
pub(crate) fn xlsx(properties: &str, sheets: &[String]) -> Vec<u8> {
    let link = |id: usize, kind: &str, target: &str| {
        format!(
            "<Relationship Id=\"r{id}\" Type=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}\" Target=\"{target}\"/>"
        )
    };
    let ids = || 1..=sheets.len();
    let names: String =
        ids().map(|id| format!("<sheet name=\"S{id}\" sheetId=\"{id}\" r:id=\"r{id}\"/>")).collect();
    let links: String = ids().map(|id| link(id, "worksheet", &format!("worksheets/{id}.xml"))).collect();
    let mut parts = vec![
        (
            "_rels/.rels".to_owned(),
            format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml")),
        ),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r=\"r\"><workbookPr {properties}/><sheets>{names}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml".into(),
            "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"14\"/></cellXfs></styleSheet>".into(),
        ),
    ];
    for (id, rows) in ids().zip(sheets) {
        parts.push((
            format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn mat_element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut element = [&kind.to_le_bytes()[..], &(data.len() as u32).to_le_bytes(), data].concat();
    element.resize(element.len().next_multiple_of(8), 0);
    element
}

fn mat_array(name: &str, class: u8, shape: [usize; 2], body: &[u8]) -> Vec<u8> {
    let flags = mat_element(6, &[class, 0, 0, 0, 0, 0, 0, 0]);
    let dimensions = mat_element(5, shape.map(|length| (length as u32).to_le_bytes()).as_flattened());
    mat_element(14, &[&flags[..], &dimensions, &mat_element(1, name.as_bytes()), body].concat())
}

/// `values` are column after column.
pub(crate) fn mat_numbers(name: &str, rows: usize, values: &[f64]) -> Vec<u8> {
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    mat_array(name, 6, [rows, values.len() / rows], &mat_element(9, &bytes))
}

/// The rows are of one length.
pub(crate) fn mat_text(name: &str, rows: &[&str]) -> Vec<u8> {
    let width = rows[0].len();
    let bytes: Vec<u8> =
        (0..width).flat_map(|column| rows.iter().flat_map(move |row| [row.as_bytes()[column], 0])).collect();
    mat_array(name, 4, [rows.len(), width], &mat_element(4, &bytes))
}

pub(crate) fn mat_structure(name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: String = fields.iter().map(|(name, _)| format!("{name:\0<8}")).collect();
    let values = fields.iter().flat_map(|(_, value)| value.clone()).collect();
    mat_array(
        name,
        2,
        [1, 1],
        &[vec![5, 0, 4, 0, 8, 0, 0, 0], mat_element(1, names.as_bytes()), values].concat(),
    )
}

fn mat_compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(variable).unwrap();
    let packed = encoder.finish().unwrap();
    mat_element(15, &packed)[..8 + packed.len()].to_vec()
}

pub(crate) fn mat(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

pub(crate) fn all() -> Vec<(&'static str, Vec<u8>)> {
    let bdf = edf(b"\xFFBIOSEMI", &[1, 0, 0, 0xFE, 0xFF, 0xFF, 3, 0, 0, 0xFC, 0xFF, 0xFF]);
    let fields = [
        ("EMG", mat_numbers("", 4, &[1.0, -2.0, 3.0, -4.0])),
        ("fs", mat_numbers("", 1, &[1000.0])),
        ("unit", mat_text("", &["mV"])),
    ];
    let structure = [mat_structure("rec", &fields)];
    let binary = [
        ("wav", wav()),
        ("edf", edf(b"0       ", &WORDS)),
        ("bdf", bdf),
        ("c3d", c3d()),
        ("xlsx", xlsx("", &[sheet_of_samples()])),
        ("mat", mat(&structure)),
        ("mat", mat(&structure.map(|variable| mat_compressed(&variable)))),
    ];
    TEXTS.into_iter().map(|(format, text)| (format, text.into())).chain(binary).collect()
}
