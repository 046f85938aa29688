package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/sigmf"
)

// standardStream is the name that stands for standard input or output.
const standardStream = "-"

// DataPath returns the file that holds the samples of a recording: the path itself, unless
// it names the description of a SigMF pair.
func DataPath(path string) string {
	return sigmf.DataPath(path)
}

// PairFiles returns the files that writing path makes: itself, or both of a SigMF pair.
func PairFiles(path string) []string {
	dataPath := DataPath(path)
	if !sigmf.IsDataPath(dataPath) {
		return []string{path}
	}
	return []string{dataPath, sigmf.MetaPath(dataPath)}
}

// Files returns every file that reading path may use: for SigMF, both of the pair, and any
// other that the description names.
func Files(path string) []string {
	files := PairFiles(path)
	dataPath := DataPath(path)
	if !sigmf.IsDataPath(dataPath) {
		return files
	}

	// A description in a pipe can be read only once, so it is left for the Reader.
	info, err := os.Stat(sigmf.MetaPath(dataPath))
	if err != nil || !info.Mode().IsRegular() {
		return files
	}
	description, err := sigmf.ReadDescription(dataPath)
	if err != nil {
		return files
	}
	return append(files, description.Path)
}

// otherEndings promise something other than WAV: in turn, other sound files, telephony codecs,
// raw samples, raw I and Q, and files that are not sound.
const otherEndings = `
	.3gp .8svx .aac .ac3 .aif .aifc .aiff .alac .amr .ape .au .avi .awb .caf .cdda .dts .eac3 .flac .flv .ircam
	.m4a .m4b .mka .mkv .mov .mp1 .mp2 .mp3 .mp4 .mpa .mpeg .mpg .nist .oga .ogg .opus .ra .sf .snd .sox .sph
	.spx .tta .voc .w64 .weba .webm .wma .wv

	.cvs .cvsd .g711 .g719 .g721 .g723 .g726 .g729 .ilbc .ima .la .lpc .lu .pcma .pcmu .siren7 .siren14 .vox .wav49

	.raw .pcm .f32 .f64 .s8 .s16 .s24 .s32 .u8 .u16 .u24 .u32 .sb .sw .sl .ub .uw
	.f32le .f64le .s16le .s16be .s24le .s32le

	.iq .cfile .cf32 .cf64 .ci8 .ci16 .cs8 .cs16 .cs32 .cu8 .fc32 .sc16 .sigmf .sigmf-data .sigmf-meta

	.csv .gz .html .json .mat .npy .npz .pdf .png .svg .tar .toml .tsv .txt .zip`

// checkOutputName refuses a name that promises a format which is not written.
func checkOutputName(path string) error {
	if sigmf.IsDataPath(path) {
		return nil
	}
	ending := filepath.Ext(path)
	isOtherFormat := slices.Contains(strings.Fields(otherEndings), strings.ToLower(ending))
	if isOtherFormat || hasHeaderlessEnding(path) {
		return fmt.Errorf("%s: cannot write a %s file: end the name in .wav or %s", path, ending, sigmf.DataEnding)
	}
	return nil
}

// withName puts the name that the user knows on an error, in place of any temporary one.
func withName(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if renameErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = renameErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
