package group

import "fmt"

// These are units of frequency, in hertz.
const (
	kilohertz = 1000
	megahertz = 1000 * kilohertz
)

// edgeToleranceHz allows for the rounding of band edges that are meant to touch.
const edgeToleranceHz = 1e-3

// A band is a range of frequencies, with both its edges.
type band struct{ lowHz, highHz float64 }

// bandAt returns the band that holds one frequency alone.
func bandAt(frequencyHz float64) band { return band{lowHz: frequencyHz, highHz: frequencyHz} }

// contains reports whether inner lies within b, but for rounding.
func (b band) contains(inner band) bool {
	return b.lowHz-edgeToleranceHz <= inner.lowHz && inner.highHz <= b.highHz+edgeToleranceHz
}

// union returns the narrowest band that contains both b and other.
func (b band) union(other band) band {
	return band{lowHz: min(b.lowHz, other.lowHz), highHz: max(b.highHz, other.highHz)}
}

// String returns the band as the Recommendations print it: "60-108 kHz".
func (b band) String() string {
	return fmt.Sprintf("%.10g-%s", b.lowHz/kilohertz, formatKHz(b.highHz))
}

// formatKHz prints a frequency in kilohertz, with its unit: "84.08 kHz".
func formatKHz(frequencyHz float64) string { return fmt.Sprintf("%.10g kHz", frequencyHz/kilohertz) }
