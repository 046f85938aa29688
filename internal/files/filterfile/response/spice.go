package response

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// ngspiceAdvice says how to make ngspice write a table that needs no further explanation.
const ngspiceAdvice = `in ngspice, use "set wr_vecnames" and then "wrdata FILE v(out)"`

var (
	// ltspicePolarValue is such as (-20dB,-90°). It captures all before the degree sign, which may
	// have been through any code page.
	ltspicePolarValue = regexp.MustCompile(
		`(?i)(\( *` + tabular.NumberPattern + ` ?dB[,;\s]+` + tabular.NumberPattern + `) ?(?:[^\x00-\x7f]{1,3}|\?) *\)`)
	// ltspiceDecimalComma is a number with an exponent whose point has been made a comma, in two parts about that.
	ltspiceDecimalComma = regexp.MustCompile(`(\d),(\d+e[-+])`)
	// ltspiceStep heads each run of a stepped simulation.
	ltspiceStep = regexp.MustCompile(`^"?Step Information:`)
	// ngspiceHeader is the start of a header from print, or from wrdata.
	ngspiceHeader = regexp.MustCompile(`^(Index +| )frequency {2,}[^\s(\[]`)
	// ngspiceName is a name in that header, with any unit that the user has added to a phase. After a long
	// name there is only one space.
	ngspiceName = regexp.MustCompile(`\S+( [(\[]?(deg|rad)[a-z]*[)\]]?( |$))?`)
	// ngspiceSummary is the first line of what ngspice prints after the results of a batch run.
	ngspiceSummary = regexp.MustCompile(`^(Total (analysis|elapsed) time|CPU time since|ngspice-\d+ done|Note: )`)
)

// prepareLTspice restores the degree signs and decimal points of an export from LTspice, and removes the
// heading of its step. It refuses an export of several steps, since each is another filter.
func prepareLTspice(lines []string) ([]string, error) {
	prepared := make([]string, len(lines))
	steps := 0
	for i, line := range lines {
		if strings.Contains(line, "dB") && !strings.Contains(line, ".") {
			line = ltspiceDecimalComma.ReplaceAllString(line, "$1.$2")
		}
		if !ltspiceStep.MatchString(line) {
			prepared[i] = ltspicePolarValue.ReplaceAllString(line, "$1°)")
			continue
		}
		steps++
		if steps > 1 {
			return nil, subject.Errorf(i+1, "begins a second step of the simulation: "+
				"keep the rows of one step, or simulate without .step")
		}
	}
	return prepared, nil
}

// prepareNgspice removes the summary that follows the table of a batch run. It refuses the further
// tables in which print puts the vectors that do not fit the width of its page.
func prepareNgspice(lines []string) ([]string, error) {
	first := slices.IndexFunc(lines, ngspiceHeader.MatchString)
	header := strings.Fields(lines[first])
	for i := first + 1; i < len(lines); i++ {
		if ngspiceSummary.MatchString(lines[i]) {
			return lines[:i], nil
		}
		if ngspiceHeader.MatchString(lines[i]) && !slices.Equal(strings.Fields(lines[i]), header) {
			return nil, subject.Errorf(i+1, "begins a second table: give only the filter's output; %s", ngspiceAdvice)
		}
	}
	return lines, nil
}

// scaleOfWrappedPhase returns the radians in the unit of a phase that SPICE has wrapped to half a turn
// either way, or unknownScale. values holds the table's other traces.
//
// ngspice writes radians unless it is set to degrees, and the header is the same for both. So a unit is
// taken only where the table rules the other out. A wrapped phase that passes π is not in radians. One
// that wraps from -π to π is not in degrees, and nor is one that would be too small for its gain.
func scaleOfWrappedPhase(phases []float64, values traces) float64 {
	// roundingMargin, in radians, allows for a π that was printed to few digits.
	const roundingMargin = 1e-3

	largest := largestMagnitude(phases)
	switch {
	case largest > math.Pi+roundingMargin:
		return radiansPerDegree
	case largest == 0:
		return 1 // The unit makes no difference.
	case wrapsAtPi(phases), !phaseAccountsForGain(largest*radiansPerDegree, values):
		return 1
	default:
		return unknownScale
	}
}

// wrapsAtPi reports whether a phase jumps by more than π between two neighbouring frequencies.
func wrapsAtPi(phases []float64) bool {
	for i := 1; i < len(phases); i++ {
		if math.Abs(phases[i]-phases[i-1]) > math.Pi {
			return true
		}
	}
	return false
}

// phaseAccountsForGain reports whether a circuit whose phase stays within ±largestRadians could have a
// gain that varies as much as that in values.
//
// By Bode's relation of gain and phase, a gain that slopes by n nepers for each factor of e in frequency
// comes with a phase of nπ/2, and a local peak or dip of d nepers with one of ±d/2. The relation is exact
// only over all frequencies, so twice the sum of those two is allowed.
func phaseAccountsForGain(largestRadians float64, values traces) bool {
	const (
		// margin is a design value.
		margin           = 2
		nepersPerDecibel = math.Ln10 / 20
	)
	var gainRangeNepers float64
	if gainsDB := values[decibels]; gainsDB != nil {
		gainRangeNepers = (slices.Max(gainsDB) - slices.Min(gainsDB)) * nepersPerDecibel
	} else if magnitudes := values[linearMagnitude]; magnitudes != nil {
		gainRangeNepers = math.Log(slices.Max(magnitudes) / slices.Min(magnitudes))
	}

	positive := slices.DeleteFunc(slices.Clone(values[frequency]), func(hz float64) bool { return hz <= 0 })
	if len(positive) == 0 {
		return true
	}
	logFrequencyRange := math.Log(slices.Max(positive) / slices.Min(positive))
	slopeNepers := largestRadians * 2 / math.Pi * logFrequencyRange
	peakNepers := 2 * largestRadians
	return gainRangeNepers <= margin*(slopeNepers+peakNepers)
}
