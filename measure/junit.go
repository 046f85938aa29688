package measure

import (
	"encoding/xml"
	"fmt"
	"io"
)

// These are the elements of the JUnit XML format, from the outermost.
type (
	junitSuites struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}
	junitSuite struct {
		Name     string      `xml:"name,attr"`
		Tests    int         `xml:"tests,attr"`
		Failures int         `xml:"failures,attr"`
		Errors   int         `xml:"errors,attr"`
		Cases    []junitCase `xml:"testcase"`
	}
	junitCase struct {
		Class   string        `xml:"classname,attr"`
		Name    string        `xml:"name,attr"`
		Failure *junitFailure `xml:"failure"`
		Output  string        `xml:"system-out"`
	}
	junitFailure struct {
		Message string `xml:"message,attr"`
	}
)

// WriteJUnit writes the results as a JUnit test suite of the given name.
func (r Report) WriteJUnit(w io.Writer, name string) error {
	suite := junitSuite{Name: name, Tests: len(r.Results), Failures: len(r.Failures())}
	for _, result := range r.Results {
		testCase := junitCase{
			Class:  "longlines." + result.Kind,
			Name:   fmt.Sprintf("%s, %s, %s", result.Clause, result.Name, result.Bound),
			Output: result.String(),
		}
		if !result.Pass {
			testCase.Failure = &junitFailure{Message: result.String()}
		}
		suite.Cases = append(suite.Cases, testCase)
	}

	text, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}
