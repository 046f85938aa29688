package sheet

import (
	"fmt"
	"math"
	"strconv"

	"github.com/longlines-fdm/longlines/measure"
)

// FormatNumber shows whole numbers whole, and others to about the precision of a good meter.
func FormatNumber(x float64) string {
	magnitude := math.Abs(x)
	switch {
	case x == math.Trunc(x) || magnitude >= 10000:
		return FormatFixed(x, 0)
	case magnitude < 10:
		return FormatFixed(x, 3)
	default:
		return FormatFixed(x, 2)
	}
}

// FormatFixed shows a number to so many decimals. Halves round away from zero, and a number that
// rounds to zero has no sign.
func FormatFixed(x float64, decimals int) string {
	scale := math.Pow10(decimals)
	rounded := math.Round(x*scale) / scale
	if rounded == 0 {
		rounded = 0 // and not -0
	}
	return strconv.FormatFloat(rounded, 'f', decimals, 64)
}

// FormatLimit shows a limit, such as "≤ 10000 pW0p".
func FormatLimit(limit measure.Limit) string {
	return fmt.Sprintf("%s %g %s", inequalitySign(limit.Bound), limit.Value, limit.Unit)
}

// BoundPrefix returns what goes before a result's figure. If the figure is only the meter's floor,
// that is a sign to say that the truth lies on its good side. Otherwise it is empty.
func BoundPrefix(result measure.Result) string {
	if result.Basis != measure.FloorBound {
		return ""
	}
	return inequalitySign(result.Bound) + " "
}

func inequalitySign(bound measure.Bound) string {
	if bound == measure.AtLeast {
		return "≥"
	}
	return "≤"
}
