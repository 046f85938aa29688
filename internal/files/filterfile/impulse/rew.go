package impulse

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// REW's "Export impulse response as text" has comments that begin with *, then settings such as
// "64 // Response length", then the comment "Data start", and then a sample on each line.

func isREWTitle(line string) bool {
	return strings.Contains(line, "Impulse Response data saved by REW")
}

// A rewExport is what such a file says.
type rewExport struct {
	isNormalised bool               // The samples have been divided by their peak.
	settings     map[string]float64 // by name, in lower case
	samples      []float64
}

// parseREW reads REW's export, at the level that was measured.
func parseREW(lines []string) (recording, error) {
	export, err := scanREW(lines)
	if err != nil {
		return recording{}, err
	}

	intervalS := export.settings["sample interval (seconds)"]
	if intervalS <= 0 {
		return recording{}, errors.New("it states no sample interval: export it from REW with its headers")
	}
	if length, ok := export.settings["response length"]; ok && length != float64(len(export.samples)) {
		return recording{}, fmt.Errorf("it has %d samples, and states a response length of %.0f: give the whole file",
			len(export.samples), length)
	}
	if export.isNormalised {
		measuredPeak := export.settings["peak value before normalisation"]
		if measuredPeak == 0 {
			return recording{}, errors.New("it is normalised, and its level is lost: export it without normalising")
		}
		floats.Scale(math.Abs(measuredPeak), export.samples)
	}
	return recording{
		channels: [][]float64{export.samples},
		rateHz:   rateOf(intervalS),
		startS:   export.settings["start time (seconds)"],
	}, nil
}

// scanREW collects the settings and the samples of REW's export.
func scanREW(lines []string) (rewExport, error) {
	export := rewExport{settings: map[string]float64{}}
	inData := false
	for i, line := range lines {
		line = strings.ToLower(strings.Trim(line, " \t,;\""))
		value, name, isSetting := strings.Cut(line, "//")
		if strings.HasPrefix(line, "*") {
			inData = inData || strings.Contains(line, "data start")
			export.isNormalised = export.isNormalised || strings.Contains(line, "ir is normali")
			continue
		}
		if line == "" || !isSetting && !inData {
			continue
		}

		number, err := textfile.Number("", value)
		if err != nil || !tabular.AllFinite(number) {
			return rewExport{}, subject.Errorf(i+1, "has %.80q: give one finite number on each line", value)
		}
		if inData {
			export.samples = append(export.samples, number)
		} else {
			export.settings[strings.TrimSpace(name)] = number
		}
	}
	return export, nil
}
