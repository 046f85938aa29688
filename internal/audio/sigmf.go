package audio

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
)

// A SigMF recording is a pair of files: bare samples, and JSON that describes them.
const (
	sigmfData    = ".sigmf-data"
	sigmfMeta    = ".sigmf-meta"
	sigmfVersion = "1.2.5"
)

type sigmfMetadata struct {
	Global struct {
		Datatype string  `json:"core:datatype"`
		Version  string  `json:"core:version"`
		RateHz   float64 `json:"core:sample_rate"`
		Channels int     `json:"core:num_channels"`
		Recorder string  `json:"core:recorder"`
	} `json:"global"`
	Captures    []sigmfSegment `json:"captures"`
	Annotations []sigmfSegment `json:"annotations"`
}

type sigmfSegment struct {
	Start float64 `json:"core:sample_start"`
}

func sigmfMetaPath(dataPath string) string {
	return strings.TrimSuffix(dataPath, sigmfData) + sigmfMeta
}

func (d *decoder) readSigMFMeta() error {
	path := sigmfMetaPath(d.name)
	var meta sigmfMetadata
	meta.Global.Channels = 1
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &meta)
	}
	if err != nil {
		return fmt.Errorf("cannot read its description, %w", named(path, err))
	}
	g := meta.Global
	e, ok := parseSigMFDatatype(g.Datatype)
	switch {
	case !ok:
		return fmt.Errorf("core:datatype is %q in %s: only real samples can be read, such as rf32_le or ri16_le", g.Datatype, path)
	case g.RateHz < 1 || g.RateHz > maxRateHz:
		return fmt.Errorf("core:sample_rate is %g or missing in %s: give a rate from 1 to %d Hz", g.RateHz, path, maxRateHz)
	case g.Channels < 1 || g.Channels > math.MaxUint16:
		return fmt.Errorf("core:num_channels is %d in %s: give from 1 to %d", g.Channels, path, math.MaxUint16)
	}
	d.layout = layout{encoding: e, rateHz: int(math.Round(g.RateHz)), channels: g.Channels, dataBytes: unknown}
	if float64(d.rateHz) != g.RateHz {
		d.warnf("its rate of %.12g Hz is taken as %d Hz", g.RateHz, d.rateHz)
	}
	return nil
}

func parseSigMFDatatype(datatype string) (encoding, bool) {
	number, order, _ := strings.Cut(datatype, "_")
	e, ok := map[string]encoding{
		"rf64": {kind: floating, bytes: 8}, "rf32": {kind: floating, bytes: 4},
		"ri32": {kind: signed, bytes: 4}, "ri16": {kind: signed, bytes: 2}, "ri8": {kind: signed, bytes: 1},
		"ru32": {kind: unsigned, bytes: 4}, "ru16": {kind: unsigned, bytes: 2}, "ru8": {kind: unsigned, bytes: 1},
	}[number]
	e.bigEndian = order == "be"
	return e, ok && (order == "le" || order == "be" || order == "" && e.bytes == 1)
}

// sigmfDescription returns the metadata of a mono recording.
func sigmfDescription(format Format, rateHz int) ([]byte, error) {
	datatype, ok := map[Format]string{F32: "rf32_le", S16: "ri16_le", S32: "ri32_le"}[format]
	if !ok {
		return nil, fmt.Errorf("SigMF has no %s samples: choose %s, %s or %s", format, F32, S16, S32)
	}
	meta := sigmfMetadata{Captures: []sigmfSegment{{}}, Annotations: []sigmfSegment{}}
	g := &meta.Global
	g.Datatype, g.Version, g.RateHz, g.Channels, g.Recorder = datatype, sigmfVersion, float64(rateHz), 1, "longlines"
	text, err := json.MarshalIndent(meta, "", "  ")
	return append(text, '\n'), err
}
