//go:build acceptance

package line_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/line"
)

func TestFiftyRegulatorsInTandem(t *testing.T) { checkTandem(t, line.Exact, 900) }
