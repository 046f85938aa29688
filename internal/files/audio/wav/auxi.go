package wav

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// parseAuxi returns the centre frequency that a software-defined radio has put in the body of an
// auxi chunk, or 0. Most programs follow SpectraVue, with two times and then the frequency.
// SDR Console writes XML.
func parseAuxi(body []byte, order binary.ByteOrder) (centreHz float64) {
	// centreOffset is the size in bytes of SpectraVue's start and stop times.
	const centreOffset = 2 * 16

	// The XML is usually UTF-16, which is ASCII once its zeros are dropped.
	text := bytes.ReplaceAll(body, []byte{0}, nil)
	if bytes.Contains(text, []byte("<?xml")) || bytes.Contains(text, []byte("<SDR")) {
		return parseAuxiXML(text)
	}

	if len(body) < centreOffset+4 {
		return 0
	}
	return float64(order.Uint32(body[centreOffset:]))
}

// parseAuxiXML returns the centre frequency in SDR Console's XML, or 0.
func parseAuxiXML(text []byte) (centreHz float64) {
	_, afterName, _ := bytes.Cut(text, []byte(`RadioCenterFreq="`))
	value, _, _ := bytes.Cut(afterName, []byte(`"`))
	centreHz, err := strconv.ParseFloat(string(value), 64)
	if err != nil || math.IsNaN(centreHz) || math.Abs(centreHz) > source.MaxCentreHz {
		return 0
	}
	return centreHz
}
