package measure_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

var savedMasks = []string{
	"name,from_hz,to_hz,max_loss_db\nDämpfung,300,3400,1.125\n",
	"name,from_hz,to_hz,max_loss_db\n# \xcf\xee\xeb\xee\xf1\xe0\nD\xe4mpfung,300,3400,1.125\n",
	"sep=;\nLimits from Hz 300 up\nName;From (Hz);To (Hz);Max dB;Notes\nDämpfung;300 Hz;3\u00a0400;1,125 dB;why\n",
	"```csv\nname,from_hz,to_hz,max_db\nDämpfung,300,3400,1.125\n```\n",
	"# name from_hz to_hz max_loss_db\nDämpfung   300 3400   1.125\n",
	",name,from_hz,to_hz,max_loss_db\n0,Dämpfung,300,3400,1.125\n",
	"| name | from_hz | to_hz | max_loss_db |\n|---|---|--:|---|\n| Dämpfung | 300 | 3400 | 1.125 |\n",
	"title = 'Mine'\n[[Band]]\nName = “Dämpfung”\nfrom_hz = 300 Hz\nto_hz = 3_400\nmax_loss_db = 1,125\n",
}

func TestMaskFilesOfOtherPrograms(t *testing.T) {
	want := measure.Mask{{Name: "Dämpfung", FromHz: 300, ToHz: 3400, MaxLossDB: new(1.125)}}
	for _, text := range savedMasks {
		if mask, err := measure.ParseMask([]byte(text)); err != nil || !reflect.DeepEqual(mask, want) {
			t.Errorf("%q gives %v, %v", text, mask, err)
		}
	}
}

func TestMaskFileFaultsHaveTheirLineAndCause(t *testing.T) {
	const header = "\nfrom_hz,to_hz,max_loss_db,name\n"
	for text, want := range map[string]string{
		header + "300,3400,1,\xcf\xee\xeb\xee\xf1\xe0":  "line 3 is in a code page",
		header + "300,3400,1,\x92\xca\x89\xdf":          "line 3 is in a code page",
		header + "300,3.4 kHz,1":                        "line 3: to_hz is \"3.4 kHz\": kHz is not the unit",
		header + "300,3400,1,\"open\n":                  "line 3",
		"from_hz,to_hz,max_loss_db,\n300,3400,1,5":      `line 2: "5" has no column`,
		"from_hz to_hz min_db max_db\n300 3400 1":       "3 values for 4 columns",
		"from_khz,to_khz,max_db\n0.3,3.4,1":             "kilohertz",
		"form_hz,to_hz,max_db":                          `line 1: unknown key "form_hz": the nearest is "from_hz"`,
		"from_hz,to_hz,max_db,max_loss_db":              "twice",
		"[[band]]\nfrom_hz = 1\nmax_los_db = 1":         `line 3: unknown key "max_los_db": the nearest is "max_loss_db"`,
		"[band]\nfrom_hz = 1":                           "[[band]]",
		"PK\x03\x04":                                    "save it as CSV",
		header + strings.Repeat("300,3400,1,x\n", 1001): "at most 1000",
	} {
		if _, err := measure.ParseMask([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.70q gives %v, want %q", text, err, want)
		}
	}
}

func TestBaselineWithAMissingValueIsRefused(t *testing.T) {
	for _, point := range []string{`"loss_db": null, "delay_ms": 1`, `"loss_db": 1`} {
		text := `{"format": "longlines-baseline", "version": 1, "responses": [{"stage": "pair", "points": [{"frequency_hz": 300, ` + point + `}]}]}`
		if _, err := measure.ParseBaseline([]byte(text)); err == nil || !strings.Contains(err.Error(), "300 Hz") {
			t.Errorf("%s gives %v", point, err)
		}
	}
}

func FuzzParseMask(f *testing.F) {
	for _, text := range savedMasks {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		mask, err := measure.ParseMask(data)
		if _, notFinite := json.Marshal(mask); err == nil && (len(mask) == 0 || notFinite != nil) {
			t.Errorf("%v is accepted", mask)
		}
	})
}

func FuzzParseBaseline(f *testing.F) {
	f.Add([]byte(`{"format": "longlines-baseline", "version": 1, "scenario": "version = 1\n", "responses": [
{"stage": "route", "channel": 7, "points": [{"frequency_hz": 300, "loss_db": 0.5, "delay_ms": 1e-1, "phase_deg": -3}]}]}`))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		baseline, err := measure.ParseBaseline(data)
		if err != nil {
			return
		}
		if text, err := json.Marshal(baseline); err != nil {
			t.Error(err)
		} else if again, err := measure.ParseBaseline(text); err != nil || len(again.Responses) != len(baseline.Responses) {
			t.Errorf("%v, after writing back %s", err, text)
		}
	})
}
