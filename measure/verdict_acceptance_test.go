//go:build acceptance

package measure_test

import "testing"

func TestTwoHundredSpursAreAllFound(t *testing.T) { findSpurs(t, 200) }
