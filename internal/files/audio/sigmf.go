package audio

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A SigMF recording is a pair of files: bare samples, and JSON that describes them.
const (
	sigmfData    = ".sigmf-data"
	sigmfMeta    = ".sigmf-meta"
	sigmfVersion = "1.2.5"
	maxMetaBytes = 16 << 20
	// maxCaptures bounds the memory that a description can take.
	maxCaptures = 1 << 16
)

type sigmfMetadata struct {
	Global struct {
		Datatype      string  `json:"core:datatype"`
		Version       string  `json:"core:version"`
		RateHz        float64 `json:"core:sample_rate"`
		Channels      int     `json:"core:num_channels"`
		Recorder      string  `json:"core:recorder"`
		Dataset       string  `json:"core:dataset,omitempty"`
		Offset        float64 `json:"core:offset,omitempty"`
		HeaderBytes   int64   `json:"core:header_bytes,omitempty"`
		TrailingBytes int64   `json:"core:trailing_bytes,omitempty"`
	} `json:"global"`
	Captures    sigmfCaptures `json:"captures"`
	Annotations [0]struct{}   `json:"annotations"`
}

type sigmfCapture struct {
	Start       float64  `json:"core:sample_start"`
	CentreHz    *float64 `json:"core:frequency,omitempty"`
	HeaderBytes int64    `json:"core:header_bytes,omitempty"`
}

type sigmfCaptures []sigmfCapture

// UnmarshalJSON counts the captures before it makes room for them.
func (c *sigmfCaptures) UnmarshalJSON(text []byte) error {
	var counted []struct{}
	if err := json.Unmarshal(text, &counted); err != nil || len(counted) > maxCaptures {
		return fmt.Errorf("captures must be a list of at most %d objects", maxCaptures)
	}
	return json.Unmarshal(text, (*[]sigmfCapture)(c))
}

// DataPath returns the file that holds the samples of a recording: the path itself, unless
// it names the description of a SigMF pair.
func DataPath(path string) string {
	if base, ok := strings.CutSuffix(path, sigmfMeta); ok {
		return base + sigmfData
	}
	return path
}

func sigmfMetaPath(dataPath string) string {
	return strings.TrimSuffix(dataPath, sigmfData) + sigmfMeta
}

// A description is what the metadata says of the samples.
type description struct {
	Raw
	dataset
	path string // of the samples
}

// readDescription reads the other file of a pair.
func readDescription(dataPath string, warnf func(string, ...any)) (description, error) {
	f, err := os.Open(sigmfMetaPath(dataPath))
	if err != nil {
		return description{}, err
	}
	defer f.Close()
	d, err := parseSigMF(f, warnf)
	if err == nil {
		d.path, err = d.locate(dataPath, warnf)
	}
	return d, err
}

func parseSigMF(file io.Reader, warnf func(string, ...any)) (d description, err error) {
	// The specification asks for UTF-8, but an editor may have saved it otherwise.
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxMetaBytes+1))
	if err != nil {
		return d, err
	}
	if len(text) > maxMetaBytes {
		return d, fmt.Errorf("it is over %d MiB: take out its annotations", maxMetaBytes>>20)
	}
	var meta sigmfMetadata
	meta.Global.Channels = 1
	if err := json.Unmarshal(text, &meta); err != nil {
		return d, explainJSON(text, err)
	}
	if d.Raw, err = meta.samples(warnf); err == nil {
		d.dataset, err = parseDataset(meta, d.frameBytes())
	}
	return d, err
}

// samples returns the type, rate and centre of the samples.
func (meta sigmfMetadata) samples(warnf func(string, ...any)) (Raw, error) {
	g := meta.Global
	raw, ok := parseSampleType(g.Datatype)
	major, _, _ := strings.Cut(g.Version, ".")
	switch version, _ := strconv.Atoi(major); {
	case version > 1:
		return raw, fmt.Errorf("core:version is %.20q, but this program reads version 1 of SigMF: upgrade it", g.Version)
	case !ok:
		return raw, fmt.Errorf("core:datatype is %q: use a type such as rf32_le, cf32_le, ci16_le or cu8", g.Datatype)
	case g.RateHz == 0:
		return raw, errors.New("core:sample_rate is missing: add it, in Hz")
	}
	if err := raw.setShape(g.RateHz, g.Channels); err != nil {
		return raw, err
	}
	if float64(raw.rateHz) != g.RateHz {
		warnf("its rate of %.12g Hz is taken as %d Hz", g.RateHz, raw.rateHz)
	}
	var centreHz *float64
	for _, c := range meta.Captures {
		switch {
		case centreHz == nil:
			centreHz = c.CentreHz
		case c.CentreHz != nil && *c.CentreHz != *centreHz && raw.iq:
			return raw, fmt.Errorf("core:frequency moves from %.12g to %.12g Hz at sample %.0f: cut the recording there", *centreHz, *c.CentreHz, c.Start)
		}
	}
	switch {
	case raw.iq && centreHz == nil:
		warnf("its description has no core:frequency, so its centre is taken as 0 Hz")
	case raw.iq && math.Abs(*centreHz) > maxCentreHz:
		return raw, fmt.Errorf("core:frequency is %g: give the centre in Hz, at most %g", *centreHz, maxCentreHz)
	case raw.iq:
		raw.centreHz = *centreHz
	case centreHz != nil && *centreHz != 0:
		warnf("its core:frequency of %.12g Hz is ignored: real samples are taken to cover the line from 0 Hz", *centreHz)
	}
	return raw, nil
}

func explainJSON(text []byte, err error) error {
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		if !utf8.Valid(text[:e.Offset]) {
			return errors.New("it is not in UTF-8: save it so")
		}
		return fmt.Errorf("line %d is not JSON: %w", 1+strings.Count(string(text[:e.Offset]), "\n"), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && e.Field != "" {
		return fmt.Errorf("%s cannot be a JSON %s", e.Field, e.Value)
	}
	return err
}

// sigmfDescription returns the metadata of a mono recording.
func sigmfDescription(format Format, rateHz int) ([]byte, error) {
	datatype, ok := map[Format]string{F32: "rf32_le", S16: "ri16_le", S32: "ri32_le"}[format]
	if !ok {
		return nil, fmt.Errorf("SigMF has no %s samples: choose %s, %s or %s", format, F32, S16, S32)
	}
	meta := sigmfMetadata{Captures: sigmfCaptures{{}}}
	g := &meta.Global
	g.Datatype, g.Version, g.RateHz, g.Channels, g.Recorder = datatype, sigmfVersion, float64(rateHz), 1, "longlines"
	text, err := json.MarshalIndent(meta, "", "  ")
	return append(text, '\n'), err
}
