package sigmf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/raw"
)

const (
	// writtenVersion is the version of the specification that the files written here follow.
	writtenVersion = "1.2.5"
	// latestMajorVersion is the highest that can be read.
	latestMajorVersion = 1
	// maxMetadataBytes bounds the text of a description. It is a design value.
	maxMetadataBytes = 16 << 20
	// maxCaptures bounds the memory that a description can take once it is parsed.
	maxCaptures = 1 << 16
)

// metadata is the part of a description's JSON that is used.
type metadata struct {
	Global      global      `json:"global"`
	Captures    captureList `json:"captures"`
	Annotations [0]struct{} `json:"annotations"` // which must be written, and are never read
}

// global holds the keys that apply to the whole recording.
type global struct {
	Datatype      string  `json:"core:datatype"`
	Version       string  `json:"core:version"`
	RateHz        float64 `json:"core:sample_rate"`
	Channels      int     `json:"core:num_channels"`
	Recorder      string  `json:"core:recorder"`
	Dataset       string  `json:"core:dataset,omitempty"`
	FirstSample   float64 `json:"core:offset,omitempty"`
	HeaderBytes   int64   `json:"core:header_bytes,omitempty"`
	TrailingBytes int64   `json:"core:trailing_bytes,omitempty"`
}

// A capture describes the samples from FirstSample to the next capture.
type capture struct {
	FirstSample float64  `json:"core:sample_start"`
	CentreHz    *float64 `json:"core:frequency,omitempty"`
	HeaderBytes int64    `json:"core:header_bytes,omitempty"`
}

type captureList []capture

// UnmarshalJSON counts the captures before it makes room for them.
func (l *captureList) UnmarshalJSON(text []byte) error {
	var counted []struct{}
	err := json.Unmarshal(text, &counted)
	if err != nil || len(counted) > maxCaptures {
		return fmt.Errorf("captures must be a list of at most %d objects", maxCaptures)
	}
	return json.Unmarshal(text, (*[]capture)(l))
}

// Describe returns the metadata of a mono recording, whose datatype is a name such as rf32_le.
func Describe(datatype string, rateHz int) ([]byte, error) {
	meta := metadata{
		Global: global{
			Datatype: datatype,
			Version:  writtenVersion,
			RateHz:   float64(rateHz),
			Channels: 1,
			Recorder: "longlines",
		},
		Captures: captureList{{FirstSample: 0}},
	}
	text, err := json.MarshalIndent(meta, "", "  ")
	if err != nil {
		return nil, err
	}
	return append(text, '\n'), nil
}

// parseDescription reads and checks the JSON of a description. It leaves the Path empty.
func parseDescription(file io.Reader) (*Description, error) {
	meta, err := readMetadata(file)
	if err != nil {
		return nil, err
	}

	d := &Description{}
	if err := d.setLayout(meta.Global); err != nil {
		return nil, err
	}
	if err := d.setCentre(meta.Captures); err != nil {
		return nil, err
	}
	d.dataset, err = parseDataset(meta, d.Format.SampleFrameBytes())
	if err != nil {
		return nil, err
	}
	return d, nil
}

// readMetadata decodes the JSON of a description.
func readMetadata(file io.Reader) (metadata, error) {
	// The specification asks for UTF-8, but an editor may have saved it otherwise.
	asUTF8 := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	text, err := io.ReadAll(io.LimitReader(asUTF8, maxMetadataBytes+1))
	if err != nil {
		return metadata{}, err
	}
	if len(text) > maxMetadataBytes {
		return metadata{}, fmt.Errorf("it is over %d MiB: take out its annotations", maxMetadataBytes>>20)
	}

	meta := metadata{Global: global{Channels: 1}}
	if err := json.Unmarshal(text, &meta); err != nil {
		return metadata{}, explainJSONError(text, err)
	}
	return meta, nil
}

// explainJSONError rewords an error from decoding text, so that it names the line or the key.
func explainJSONError(text []byte, err error) error {
	if syntaxErr, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := text[:syntaxErr.Offset]
		if !utf8.Valid(before) {
			return errors.New("it is not in UTF-8: save it so")
		}
		line := 1 + bytes.Count(before, []byte("\n"))
		return fmt.Errorf("line %d is not JSON: %w", line, err)
	}
	typeErr, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return err
	case typeErr.Field == "":
		return fmt.Errorf(`it is a JSON %s: write an object that has the key "global"`, typeErr.Value)
	default:
		return fmt.Errorf("%s cannot be a JSON %s", typeErr.Field, typeErr.Value)
	}
}

// setLayout takes the type, rate and channels of the samples from the global keys.
func (d *Description) setLayout(g global) error {
	majorText, _, _ := strings.Cut(g.Version, ".")
	majorVersion, _ := strconv.Atoi(majorText) // A file that states no version is accepted.
	if majorVersion > latestMajorVersion {
		return fmt.Errorf("core:version is %.20q, but this program reads version 1 of SigMF: upgrade it", g.Version)
	}

	format, ok := raw.ParseType(g.Datatype)
	if !ok {
		return fmt.Errorf("core:datatype is %q: use a type such as rf32_le, cf32_le, ci16_le or cu8", g.Datatype)
	}
	if g.RateHz == 0 {
		return errors.New("core:sample_rate is missing: add it, in Hz")
	}
	if err := format.SetRateAndChannels(g.RateHz, g.Channels); err != nil {
		return err
	}
	if float64(format.RateHz) != g.RateHz {
		d.warnf("its rate of %.12g Hz is taken as %d Hz", g.RateHz, format.RateHz)
	}
	d.Format = format
	return nil
}

// setCentre takes the centre frequency of complex samples from the captures, which must agree on
// it. Real samples have no centre.
func (d *Description) setCentre(captures captureList) error {
	centreHz, isStated := captures.firstCentreHz()
	if !d.Format.IQ {
		if centreHz != 0 {
			d.warnf("its core:frequency of %.12g Hz is ignored: "+
				"real samples are taken to cover the line from 0 Hz", centreHz)
		}
		return nil
	}
	if !isStated {
		d.warnf("its description has no core:frequency, so its centre is taken as 0 Hz")
		return nil
	}

	for _, c := range captures {
		if c.CentreHz != nil && *c.CentreHz != centreHz {
			return fmt.Errorf("core:frequency moves from %.12g to %.12g Hz at sample %.0f: cut the recording there",
				centreHz, *c.CentreHz, c.FirstSample)
		}
	}
	if math.Abs(centreHz) > source.MaxCentreHz {
		return fmt.Errorf("core:frequency is %g: give the centre in Hz, at most %g", centreHz, source.MaxCentreHz)
	}
	d.Format.CentreHz = centreHz
	return nil
}

// firstCentreHz returns the frequency of the first capture that states one, or 0 and false.
func (l captureList) firstCentreHz() (float64, bool) {
	for _, c := range l {
		if c.CentreHz != nil {
			return *c.CentreHz, true
		}
	}
	return 0, false
}
