package filterfile_test

import (
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

func FuzzParse(f *testing.F) {
	for _, text := range slices.Concat(savedTaps, savedRatios, savedSections, savedResponses) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, form := range []filterfile.Form{"", fir, sos, ba, filterfile.Response} {
			got, err := filterfile.Parse(text, form)
			if err != nil {
				continue
			}
			numbers := slices.Concat(got.B, got.A)
			for _, s := range got.Sections {
				numbers = append(numbers, s.B0, s.B1, s.B2, s.A1, s.A2)
			}
			for i, p := range got.Points {
				numbers = append(numbers, p.FrequencyHz, real(p.Gain), imag(p.Gain))
				if i > 0 && p.FrequencyHz <= got.Points[i-1].FrequencyHz {
					t.Errorf("as %q, the frequencies fall: %v", form, got.Points)
				}
			}
			if len(numbers) == 0 || slices.ContainsFunc(append(numbers, got.RateHz), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) ||
				form != "" && got.Form != form && got.Form != fir || len(got.Sections) > 64 {
				t.Errorf("as %q, it gives %v", form, got)
			}
		}
	})
}
