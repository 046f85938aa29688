// Package junit writes test results as JUnit XML, which CI servers read.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"
)

// A Suite is a named list of tests. [Suite.Add] keeps its counts.
type Suite struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr,omitempty"`
	Cases    []Case `xml:"testcase"`
}

// A Case is one test. It has passed unless it has a failure, has ended in an error, or was skipped.
type Case struct {
	Class   string  `xml:"classname,attr"`
	Name    string  `xml:"name,attr"`
	Failure *Reason `xml:"failure"`
	Error   *Reason `xml:"error"`
	Skipped *Reason `xml:"skipped"`
	Output  string  `xml:"system-out"`
}

// A Reason says why a test has not passed.
type Reason struct {
	Message string `xml:"message,attr"`
}

// Add appends a test to the suite, and counts it.
func (s *Suite) Add(test Case) {
	s.Cases = append(s.Cases, test)
	s.Tests++
	switch {
	case test.Failure != nil:
		s.Failures++
	case test.Error != nil:
		s.Errors++
	case test.Skipped != nil:
		s.Skipped++
	}
}

// Write writes a file of suites.
func Write(w io.Writer, suites ...Suite) error {
	file := struct {
		XMLName xml.Name `xml:"testsuites"`
		Suites  []Suite  `xml:"testsuite"`
	}{Suites: suites}

	text, err := xml.MarshalIndent(file, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}
