package response_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// The two-port is given by its chain matrix, from which the textbook's formulae give S21 and every
// other matrix. It is neither symmetric nor reciprocal.
func TestEveryKindOfParameterGivesS21(t *testing.T) {
	const a, b, c, d = 1.5 + 0.5i, 30 - 80i, 0.004 + 0.01i, 0.7 - 0.2i
	const det = a*d - b*c
	// Each is in the order 11, 21, 12, 22, with the power of ohms that is the unit of each.
	kinds := map[string]struct {
		values [4]complex128
		powers [4]float64
	}{
		"Z": {[4]complex128{a / c, 1 / c, det / c, d / c}, [4]float64{1, 1, 1, 1}},
		"Y": {[4]complex128{d / b, -1 / b, -det / b, a / b}, [4]float64{-1, -1, -1, -1}},
		"H": {[4]complex128{b / d, -1 / d, det / d, c / d}, [4]float64{1, 0, 0, -1}},
		"G": {[4]complex128{c / a, 1 / a, -det / a, b / a}, [4]float64{-1, 0, 0, 1}},
	}
	const version2 = "[Version] 2.0\n# Hz %s RI R 75\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
	for _, test := range []struct {
		header          string
		unitOhms        float64
		inOhms, outOhms complex128
	}{
		{"# Hz %s RI R 75\n", 75, 75, 75},
		{"# Hz %s RI R (75+0j)\n", 75, 75, 75},
		{version2 + "[Network Data]\n", 1, 75, 75},
		{version2 + "[Reference] 135\n600\n[Network Data]\n", 1, 135, 600},
	} {
		r1, r2 := test.inOhms, test.outOhms
		want := 2 * cmplx.Sqrt(r1*r2) / (a*r2 + b + c*r1*r2 + d*r1)
		for name, kind := range kinds {
			var pairs string
			for i, value := range kind.values {
				unit := math.Pow(test.unitOhms, kind.powers[i])
				pairs += fmt.Sprintf(" %g %g", real(value)/unit, imag(value)/unit)
			}
			text := fmt.Sprintf(test.header, name) + "1000" + pairs + "\n2000" + pairs
			if f, err := filterfile.Parse(text, ""); err != nil || cmplx.Abs(f.Points[0].Gain-want) > 1e-12 {
				t.Errorf("%q gives %v, %v; want %v", text, f.Points, err, want)
			}
		}
	}
}

func TestS21IsReadBetweenAnyReferences(t *testing.T) {
	for _, reference := range []string{"R (50+0j)", "R 50.0-10.0j", "R (50 + j5)", "R 50 75", "R"} {
		text := "2026-01-05 a title\n# and another\n# Hz S RI " + reference + "\n1000 1 0 0 -0.1 1 0 1 0\n! Port Impedance 50 0 50 0\n2500 1 0 -0.01 0 1 0 1 0"
		if f, err := filterfile.Parse(text, ""); err != nil || !isSavedResponse(f) {
			t.Errorf("%s gives %v, %v", reference, f, err)
		}
	}
}

func TestSegmentsAreJoined(t *testing.T) {
	want := []filterfile.Point{{FrequencyHz: 1, Gain: 1}, {FrequencyHz: 2, Gain: 2}, {FrequencyHz: 3, Gain: 3}, {FrequencyHz: 4, Gain: 4}}
	for _, order := range []string{"1 2 2 3 3 4", "3 4 1 2", "1 3 4 2 3", "4 3 2 1"} {
		var text strings.Builder
		text.WriteString("# Hz S RI R 50\n")
		for hz := range strings.FieldsSeq(order) {
			fmt.Fprintln(&text, hz, "0 0", hz, "0 0 0 0 0")
		}
		if f, err := filterfile.Parse(text.String(), ""); err != nil || !slices.Equal(f.Points, want) {
			t.Errorf("%s gives %v, %v", order, f.Points, err)
		}
	}
}
