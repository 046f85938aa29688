package measure

import (
	"fmt"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/junit"
)

// WriteJUnit writes the results as a JUnit test suite of the given name.
func (r Report) WriteJUnit(w io.Writer, name string) error {
	return junit.Write(w, r.junitSuite(name, ""))
}

// WriteJUnit writes the checks of a sweep's points as one JUnit file, with a suite for each point. The reports and the
// errors are those that [RunSweep] has returned. A point with an error has one test, which holds that error.
func (s Sweep) WriteJUnit(w io.Writer, name string, reports []Report, errs []error) error {
	if len(reports) != len(s.Points) || len(errs) != len(s.Points) {
		return fmt.Errorf("the sweep has %d points, but there are %d reports and %d errors",
			len(s.Points), len(reports), len(errs))
	}

	suites := make([]junit.Suite, len(s.Points))
	for i, point := range s.Points {
		// Some servers tell tests apart by their names alone, so those too have the point's label.
		suffix := " [" + point.Label + "]"
		if errs[i] == nil {
			suites[i] = reports[i].junitSuite(name+suffix, suffix)
			continue
		}
		suites[i].Name = name + suffix
		suites[i].Add(junit.Case{
			Class: "longlines",
			Name:  "the check can be made" + suffix,
			Error: &junit.Reason{Message: errs[i].Error()},
		})
	}
	return junit.Write(w, suites...)
}

// junitSuite returns a suite with a test for each result and for each thing that was skipped. Their names end in a
// suffix.
func (r Report) junitSuite(name, suffix string) junit.Suite {
	suite := junit.Suite{Name: name}
	for _, result := range r.Results {
		test := junit.Case{
			Class:  "longlines." + result.Kind,
			Name:   fmt.Sprintf("%s, %s, %s%s", result.Clause, result.Name, result.Bound, suffix),
			Output: result.String(),
		}
		if !result.Pass {
			test.Failure = &junit.Reason{Message: result.String()}
		}
		suite.Add(test)
	}
	for _, skip := range r.Skipped {
		suite.Add(junit.Case{
			Class:   "longlines." + skip.Kind,
			Name:    "not checked, since " + skip.Reason + suffix,
			Skipped: &junit.Reason{Message: skip.Reason},
		})
	}
	return suite
}
