//go:build acceptance

package group_test

import (
	"math"
	"testing"
)

func TestFastAndPlainEnginesAgreeOnTheLargestPlans(t *testing.T) {
	checkEnginesAgree(t, largestQuickPlan+1, math.MaxInt)
}
