package audio

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// telephonyRaw returns the format that Asterisk and sox mean by the ending of a file with no
// header, or the zero value.
func telephonyRaw(path string) Raw {
	var text string
	switch e := strings.Replace(ending(path), ".slin", ".sln", 1); e {
	case ".ulaw", ".ul", ".ulw", ".mu", ".mulaw":
		text = "ulaw:8000"
	case ".alaw", ".al", ".alw":
		text = "alaw:8000"
	case ".sln":
		text = "s16le:8000"
	case ".sln44":
		text = "s16le:44100"
	case ".sln8", ".sln12", ".sln16", ".sln24", ".sln32", ".sln48", ".sln96", ".sln192":
		text = "s16le:" + strings.TrimPrefix(e, ".sln") + "000"
	}
	raw, _ := ParseRaw(text) // It is one of the above.
	return raw
}

// telephonyCodec returns the compressed format that such an ending means.
func telephonyCodec(path string) (foreign, bool) {
	f, ok := map[string]foreign{".gsm": {"GSM 06.10", "gsm"}, ".g722": {"G.722", "g722"}}[ending(path)]
	return f, ok
}

// openByName reads bare samples, and says how, since nothing in them can confirm it.
func openByName(in *input, raw Raw) (stream, error) {
	kind := map[sampleKind]string{muLaw: "mu-law", aLaw: "A-law", signed: "16-bit samples"}[raw.kind]
	in.warnf("read by its name as %g kHz %s, which is --raw %s", float64(raw.rateHz)/1000, kind, raw)
	return raw.stream(in, in.rest())
}

// checkOutputName refuses a name that promises a format which is not written.
func checkOutputName(path string) error {
	const others = `
		.3gp .8svx .aac .ac3 .aif .aifc .aiff .alac .amr .ape .au .avi .awb .caf .cdda .dts .eac3 .flac .flv .ircam .m4a .m4b
		.mka .mkv .mov .mp1 .mp2 .mp3 .mp4 .mpa .mpeg .mpg .nist .oga .ogg .opus .ra .sf .snd .sox .sph .spx .tta .voc .w64
		.weba .webm .wma .wv
		.cvs .cvsd .g711 .g719 .g721 .g723 .g726 .g729 .ilbc .ima .la .lpc .lu .pcma .pcmu .siren7 .siren14 .vox .wav49
		.raw .pcm .f32 .f64 .s8 .s16 .s24 .s32 .u8 .u16 .u24 .u32 .sb .sw .sl .ub .uw .f32le .f64le .s16le .s16be .s24le .s32le
		.iq .cfile .cf32 .cf64 .ci8 .ci16 .cs8 .cs16 .cs32 .cu8 .fc32 .sc16 .sigmf .sigmf-data .sigmf-meta
		.csv .gz .html .json .mat .npy .npz .pdf .png .svg .tar .toml .tsv .txt .zip`
	_, compressed := telephonyCodec(path)
	promises := compressed || telephonyRaw(path).stated() || slices.Contains(strings.Fields(others), ending(path))
	if promises && !strings.HasSuffix(path, sigmfData) {
		return fmt.Errorf("%s: cannot write a %s file: end the name in .wav or %s", path, filepath.Ext(path), sigmfData)
	}
	return nil
}
