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
			numbers := slices.Concat(got.B, got.A)
			for _, z := range slices.Concat(got.Roots.Zeros, got.Roots.Poles, got.ComplexTaps) {
				numbers = append(numbers, real(z), imag(z))
			}
			if got.Form == filterfile.ZPK {
				numbers = append(numbers, real(got.Roots.Gain), imag(got.Roots.Gain))
			}
			for _, s := range got.Sections {
				numbers = append(numbers, s.B0, s.B1, s.B2, s.A1, s.A2)
			}
			for i, p := range got.Points {
				numbers = append(numbers, p.FrequencyHz, real(p.Gain), imag(p.Gain))
				if i > 0 && p.FrequencyHz <= got.Points[i-1].FrequencyHz {
					t.Errorf("as %q, the frequencies fall: %v", form, got.Points)
				}
			}
			isUsable := len(numbers) > 0 && tabular.AllFinite(numbers...) && tabular.AllFinite(got.RateHz) && len(got.Sections) <= 64
			hasItsForm := form == "" || got.Form == form || got.Form == filterfile.FIR
			if !isUsable || !hasItsForm {
				t.Errorf("as %q, it gives %v", form, got)
			}
		}
	})
}
