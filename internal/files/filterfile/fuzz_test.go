package filterfile_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"fs = 8000\ntaps = [0.002, 0.006, 0.005, −0.001]",
		"0.001,0.003,0.003,0.001\r\n1,-1.5,0.75,-0.125",
		"sos = [1 2 1 1 -0.5 0.125; 1 -1 0 1 0.25 0]; g = 0.25;",
		"# Hz S MA R 50\n1000 0.9 0 0.1 -90 0.7 0 0.9 0\n2500 0.9 0 0.01 180 0.7 0 0.9 0",
		"frequency_hz,loss_db,phase_deg\n1000,20,-90\n2500,40,-180",
		"z = array([0.+5.j, 0.-5.j])\np = [-1 + 2i; -1 - 2i]\nk = 9",
		"Index pole(1)\n0\t-1e3,\t0",
		"type,real,imag\npole,-1,2\npole,-1,-2",
		"re,im\n0.5,0\n0,0.5",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, form := range []filterfile.Form{"", filterfile.FIR, filterfile.SOS, filterfile.BA, filterfile.ZPK, filterfile.Response} {
			got, err := filterfile.Parse(text, form)
			if err != nil {
				got, err = filterfile.ParseComplex(text, form)
			}
			if err != nil {
				continue
			}
			if !frequenciesRise(got.Points) {
				t.Errorf("as %q, the frequencies fall: %v", form, got.Points)
			}
			numbers := numbersOf(got)
			isUsable := len(numbers) > 0 && tabular.AllFinite(numbers...) && tabular.AllFinite(got.RateHz) && len(got.Sections) <= 64
			hasItsForm := form == "" || got.Form == form || got.Form == filterfile.FIR
			if !isUsable || !hasItsForm {
				t.Errorf("as %q, it gives %v", form, got)
			}
		}
	})
}

func frequenciesRise(points []filterfile.Point) bool {
	for i := 1; i < len(points); i++ {
		if points[i].FrequencyHz <= points[i-1].FrequencyHz {
			return false
		}
	}
	return true
}

// numbersOf lists every number that describes a filter.
func numbersOf(f filterfile.Filter) []float64 {
	numbers := slices.Concat(f.B, f.A)
	for _, z := range slices.Concat(f.Roots.Zeros, f.Roots.Poles, f.ComplexTaps) {
		numbers = append(numbers, real(z), imag(z))
	}
	if f.Form == filterfile.ZPK {
		numbers = append(numbers, real(f.Roots.Gain), imag(f.Roots.Gain))
	}
	for _, s := range f.Sections {
		numbers = append(numbers, s.B0, s.B1, s.B2, s.A1, s.A2)
	}
	for _, p := range f.Points {
		numbers = append(numbers, p.FrequencyHz, real(p.Gain), imag(p.Gain))
	}
	return numbers
}
